import type { ContentBlock, ToolResultContentBlock, ToolUseBlock } from '@aws-sdk/client-bedrock-runtime';
import type { CacheMark } from '../../core/annotated.js';
import {
  type AssistantContent,
  type Content,
  inputOf,
  type Message,
  type ReasoningPart,
} from '../../core/conversation.js';
import type { ModelCall } from '../provider.js';
import { MediaBlocks } from './media.js';
import { sealFormatOf } from './reasoning.js';

interface Turn {
  role: 'user' | 'assistant' | 'system';
  content: ContentBlock[];
}

/** The block that follows whatever carries a mark, if anything does. */
export function cachePoints(
  mark: CacheMark | undefined,
  { profile, warnings }: ModelCall,
): { cachePoint: { type: 'default' } & CacheMark }[] {
  if (!mark) return [];
  const { claude } = profile.traits;
  if (mark.ttl === '1h' && !claude) warnings.changed('cache_control', 'the model takes no ttl');
  return [{ cachePoint: { type: 'default', ttl: claude ? mark.ttl : undefined } }];
}

/** Roles have to alternate, so neighbours of one role are merged. */
export function encodeMessages(messages: Message[], call: ModelCall): object[] {
  const media = new MediaBlocks(call.profile);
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
  return call.profile.traits.separateToolTurns ? turns.flatMap(separateCalls) : turns;
}

function blocksOf(message: Message, media: MediaBlocks, call: ModelCall): ContentBlock[] {
  const contentBlock = (part: Content): object => (part.type === 'text' ? { text: part.text } : media.encode(part));
  if (message.role === 'tool') {
    const content = message.parts.map(contentBlock) as ToolResultContentBlock[];
    const status = message.isError && call.profile.traits.resultStatus ? 'error' : undefined;
    if (message.isError && !status) content.unshift({ text: 'The call failed.' });
    // A cache point cannot stand inside a result.
    const mark = message.cache ?? message.parts.findLast((part) => part.cache)?.cache;
    return [{ toolResult: { toolUseId: message.callId, content, status } }, ...cachePoints(mark, call)];
  }

  const blocks = textBeforeCalls(message.parts).flatMap((part): ContentBlock[] => {
    if (part.type === 'reasoning') return reasoningBlocks(part, call);
    const block =
      part.type === 'tool_call'
        ? { toolUse: { toolUseId: part.id, name: part.name, input: inputOf(part) as ToolUseBlock['input'] } }
        : (contentBlock(part) as ContentBlock);
    return [block, ...cachePoints(part.cache, call)];
  });
  const isBareDocument = blocks.some((block) => block.document) && !blocks.some((block) => block.text);
  return isBareDocument ? [{ text: 'Attached:' }, ...blocks] : blocks;
}

/** Text after a call is taken for a prefill, and refused. */
function textBeforeCalls(parts: AssistantContent[]): AssistantContent[] {
  const firstCall = parts.findIndex((part) => part.type === 'tool_call');
  if (firstCall < 0) return parts;
  const rest = parts.slice(firstCall);
  return [
    ...parts.slice(0, firstCall),
    ...rest.filter((part) => part.type === 'text'),
    ...rest.filter((part) => part.type !== 'text'),
  ];
}

/** A model takes back only reasoning that it signed. */
function reasoningBlocks({ text, seal }: ReasoningPart, { profile }: ModelCall): ContentBlock[] {
  if (seal?.format !== sealFormatOf(profile)) return [];
  // The SDK's bytes are base64 on the wire, which is how the seal holds them.
  const reasoningContent = seal.encrypted
    ? { redactedContent: seal.value as unknown as Uint8Array }
    : { reasoningText: { text, signature: seal.value } };
  return [{ reasoningContent }];
}

/** For a model that takes no text beside its calls: the text becomes a turn of its own. */
function separateCalls(turn: Turn): Turn[] {
  const said = turn.content.filter((block) => block.text);
  if (said.length === 0 || !turn.content.some((block) => block.toolUse)) return [turn];
  return [
    { role: 'assistant', content: said },
    { role: 'user', content: [{ text: 'Go on.' }] },
    { role: 'assistant', content: turn.content.filter((block) => !block.text) },
  ];
}
