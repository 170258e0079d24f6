import type { ContentBlock, ToolResultContentBlock, ToolUseBlock } from '@aws-sdk/client-bedrock-runtime';
import {
  type AssistantContent,
  type Content,
  inputOf,
  type Message,
  type ReasoningPart,
  type ToolMessage,
} from '../../core/conversation.js';
import type { ModelCall } from '../provider.js';
import { cachePoints, placeCachePoints } from './cache-points.js';
import type { MediaBlocks } from './media.js';
import { sealFormatOf } from './reasoning.js';
import { splitTurns, type Turn } from './turns.js';

/** Roles have to alternate, so neighbours of one role are merged. */
export function encodeMessages(messages: Message[], media: MediaBlocks, call: ModelCall): Turn[] {
  const turns: Turn[] = [];
  for (const message of messages) {
    const role = message.role === 'tool' ? 'user' : message.role;
    const content = blocksOf(message, media, call);
    const previous = turns.at(-1);
    if (previous?.role === role) for (const block of content) previous.content.push(block);
    else turns.push({ role, content });
  }
  const end = turns.at(-1)?.content;
  if (end && !end.at(-1)?.cachePoint) end.push(...cachePoints(call.request.cache, call));
  return placeCachePoints(splitTurns(turns, call), call);
}

function blocksOf(message: Message, media: MediaBlocks, call: ModelCall): ContentBlock[] {
  if (message.role === 'tool') return resultBlocks(message, media, call);
  const blocks = textBeforeCalls(message.parts, call).flatMap((part): ContentBlock[] => {
    if (part.type === 'reasoning') return reasoningBlocks(part, call);
    const block =
      part.type === 'tool_call'
        ? { toolUse: { toolUseId: part.id, name: part.name, input: inputOf(part) as ToolUseBlock['input'] } }
        : (contentBlock(part, media) as ContentBlock);
    return [block, ...cachePoints(part.cache, call)];
  });
  if (!blocks.some((block) => block.document) || blocks.some((block) => block.text)) return blocks;
  call.warnings.changed('messages', 'the model takes no document without text, so a word was put before it');
  return [{ text: 'Attached:' }, ...blocks];
}

function contentBlock(part: Content, media: MediaBlocks): object {
  return part.type === 'text' ? media.encodeText(part) : media.encode(part);
}

function resultBlocks(message: ToolMessage, media: MediaBlocks, call: ModelCall): ContentBlock[] {
  const content = message.parts.map((part) => contentBlock(part, media)) as ToolResultContentBlock[];
  const status = message.isError && call.profile.traits.resultStatus ? 'error' : undefined;
  if (message.isError && !status) {
    content.unshift({ text: 'The call failed.' });
    call.warnings.changed('messages', 'the model takes no error flag on a tool result, so it was told in words');
  }
  // A cache point cannot stand inside a result.
  const mark = message.cache ?? message.parts.findLast((part) => part.cache)?.cache;
  return [{ toolResult: { toolUseId: message.callId, content, status } }, ...cachePoints(mark, call)];
}

/** Text after a call is taken for a prefill, and refused. */
function textBeforeCalls(parts: AssistantContent[], { warnings }: ModelCall): AssistantContent[] {
  const firstCall = parts.findIndex((part) => part.type === 'tool_call');
  const rest = firstCall < 0 ? [] : parts.slice(firstCall);
  const late = rest.filter((part) => part.type === 'text');
  if (late.length === 0) return parts;
  warnings.changed('messages', 'the model takes no text after a tool call, so the text was moved before it');
  return [...parts.slice(0, firstCall), ...late, ...rest.filter((part) => part.type !== 'text')];
}

function reasoningBlocks({ text, seal }: ReasoningPart, { profile, warnings }: ModelCall): ContentBlock[] {
  if (seal?.format !== sealFormatOf(profile)) {
    if (text || seal) warnings.dropped('messages.reasoning', 'the model takes back only reasoning that it signed');
    return [];
  }
  // The SDK's bytes are base64 on the wire, which is how the seal holds them.
  const reasoningContent = seal.encrypted
    ? { redactedContent: seal.value as unknown as Uint8Array }
    : { reasoningText: { text, signature: seal.value } };
  return [{ reasoningContent }];
}
