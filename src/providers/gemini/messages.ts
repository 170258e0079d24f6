import {
  type AssistantMessage,
  type Content,
  inputOf,
  type Message,
  type ToolMessage,
} from '../../core/conversation.js';
import type { MediaPart } from '../../core/media.js';
import type { ModelCall } from '../provider.js';
import { encodeFile, encodeMedia } from './media.js';
import { hostedPartOf, imageSealId, isTextSeal, SKIP_SIGNATURE } from './signatures.js';

interface Turn {
  role: 'user' | 'model';
  parts: object[];
}

const RESULT_TYPES = new Set(['image/png', 'image/jpeg', 'image/webp', 'application/pdf']);

/** Neighbours of one role are merged, except that the results of a turn share theirs with nothing else. */
export function encodeContents(messages: Message[], call: ModelCall, hostedCalls: boolean): Turn[] {
  const turns: Turn[] = [];
  const toolNames = new Map<string, string>();
  const afterResults: object[] = [];
  messages.forEach((message, index) => {
    if (messages[index - 1]?.role !== message.role) {
      turns.push({ role: message.role === 'assistant' ? 'model' : 'user', parts: [] });
    }
    const { parts } = turns.at(-1) as Turn;
    if (message.role === 'assistant') {
      for (const part of message.parts) if (part.type === 'tool_call') toolNames.set(part.id, part.name);
      for (const part of modelParts(message, call, hostedCalls)) parts.push(part);
    } else if (message.role === 'tool') {
      parts.push(encodeResult(message, toolNames.get(message.callId), afterResults, call));
      if (afterResults.length > 0 && messages[index + 1]?.role !== 'tool') {
        turns.push({ role: 'user', parts: afterResults.splice(0) });
      }
    } else {
      for (const part of message.parts) parts.push(encodeContent(part, call));
    }
  });
  return turns;
}

function encodeContent(part: Content, call: ModelCall): object {
  return part.type === 'text' ? { text: part.text } : encodeMedia(part, call);
}

/** Puts each signature back on the part that it came with. Thought summaries are not replayed. */
function modelParts({ parts }: AssistantMessage, call: ModelCall, hostedCalls: boolean): object[] {
  const { traits } = call.profile;
  const seals = parts.flatMap((part) => (part.type === 'reasoning' && part.seal?.format === 'gemini' ? part.seal : []));
  if (parts.some((part) => part.type === 'reasoning' && part.seal && part.seal.format !== 'gemini')) {
    call.warnings.dropped('messages.reasoning', 'the model takes back only reasoning that it signed');
  }
  const textSeal = seals.findLast(isTextSeal);
  const signatures = new Map(seals.toReversed().map(({ id, value }) => [id, value]));
  const lastText = parts.findLast((part) => part.type === 'text');
  const firstCall = parts.find((part) => part.type === 'tool_call');
  let images = 0;

  return parts.flatMap((part): object | [] => {
    switch (part.type) {
      case 'text':
        return { text: part.text, thoughtSignature: part === lastText ? textSeal?.value : undefined };
      case 'media': {
        const id = imageSealId(images++);
        return { ...encodeFile(part, call), thoughtSignature: signatures.get(id) ?? standInSignature(call) };
      }
      case 'tool_call':
        return {
          functionCall: { id: traits.callIds ? part.id : undefined, name: part.name, args: inputOf(part) },
          thoughtSignature: part.signature ?? (part === firstCall ? standInSignature(call) : undefined),
        };
      default:
        return (hostedCalls && part.seal?.format === 'gemini' && hostedPartOf(part.seal)) || [];
    }
  });
}

function standInSignature({ profile, warnings }: ModelCall): string | undefined {
  if (!profile.traits.checksSignatures) return undefined;
  warnings.changed('messages', 'a turn was replayed without its thought signature, so the check of it was skipped');
  return SKIP_SIGNATURE;
}

/** The output stays text, since Gemini reads a `$ref` key in an object as a pointer to a file. */
function encodeResult(result: ToolMessage, name: string | undefined, afterResults: object[], call: ModelCall): object {
  const lines: string[] = [];
  const files: object[] = [];
  for (const part of result.parts) {
    if (part.type === 'text') lines.push(part.text);
    else if (fitsInResult(part)) files.push(encodeFile(part, call));
    else {
      call.warnings.changed('messages', 'a file that a tool result cannot hold was moved to the next user turn');
      lines.push('[An attachment is in the next user turn.]');
      afterResults.push({ text: `Attachment of the result of ${name}:` }, encodeMedia(part, call));
    }
  }
  return {
    functionResponse: {
      id: call.profile.traits.callIds ? result.callId : undefined,
      name,
      response: { [result.isError ? 'error' : 'output']: lines.join('\n') },
      parts: files.length > 0 ? files : undefined,
    },
  };
}

/** A result holds only inline files of a few types, and has no place for a resolution. */
function fitsInResult({ mime, delivery, hints }: MediaPart): boolean {
  return RESULT_TYPES.has(mime) && delivery.via === 'inline' && !hints.detail;
}
