import type Anthropic from '@anthropic-ai/sdk';
import type { Annotated, CacheMark } from '../../core/annotated.js';
import { type AssistantContent, inputOf, type Message, type ToolMessage } from '../../core/conversation.js';
import type { JsonObject } from '../../core/json.js';
import type { MediaPart } from '../../core/media.js';
import { base64Of } from '../../core/spliced-json.js';
import { foldDocuments } from './documents.js';

export function cacheControl(mark: CacheMark | undefined): Anthropic.CacheControlEphemeral | undefined {
  return mark && { type: 'ephemeral', ttl: mark.ttl };
}

/** The cache mark of a block or tool and, when the caller speaks this dialect, the fields that we do not model. */
export function annotations({ cache, native }: Annotated, isSameDialect: boolean): JsonObject {
  const own = isSameDialect ? native : undefined;
  return { ...own, cache_control: cache && { ...(own?.cache_control as object), ...cacheControl(cache) } };
}

/** Neighbours of one role are merged, which puts all the results of a turn in the one message that must hold them. */
export function encodeMessages(messages: Message[], isSameDialect: boolean): Anthropic.MessageParam[] {
  const turns: { role: Anthropic.MessageParam['role']; content: object[] }[] = [];
  for (const message of messages) {
    const isResult = message.role === 'tool';
    const role = isResult ? 'user' : message.role;
    const content = isResult ? [encodeResult(message, isSameDialect)] : encodeParts(message.parts, isSameDialect);
    const own = isSameDialect && !isResult ? message.native : undefined;
    const previous = turns.at(-1);
    if (previous?.role === role && !own) for (const block of content) previous.content.push(block);
    else turns.push({ role, content, ...own });
  }
  return turns as Anthropic.MessageParam[];
}

export function encodeParts(parts: AssistantContent[], isSameDialect: boolean): object[] {
  const blocks = parts.map((part) => encodePart(part, isSameDialect)).filter((block) => block !== undefined);
  return isSameDialect ? foldDocuments(blocks) : blocks;
}

function encodeResult({ callId, parts, isError, cache, native }: ToolMessage, isSameDialect: boolean): object {
  // A mark belongs on the result, and not on a block inside it.
  const mark = cache ?? parts.findLast((part) => part.cache)?.cache;
  const unmarked = parts.map((part) => (part.cache ? { ...part, cache: undefined } : part));
  return {
    type: 'tool_result',
    tool_use_id: callId,
    content: parts.length > 0 ? encodeParts(unmarked, isSameDialect) : undefined,
    is_error: isError,
    ...annotations({ cache: mark, native }, isSameDialect),
  };
}

function encodePart(part: AssistantContent, isSameDialect: boolean): JsonObject | undefined {
  if (part.type === 'reasoning') {
    // Claude takes back only reasoning that it signed.
    if (part.seal?.format !== 'anthropic') return undefined;
    return part.seal.encrypted
      ? { type: 'redacted_thinking', data: part.seal.value }
      : { type: 'thinking', thinking: part.text, signature: part.seal.value };
  }
  if (part.type === 'text' && part.block) return annotations({ cache: part.cache, native: part.block.value }, true);

  const notes = annotations(part, isSameDialect);
  if (part.type === 'text') return { type: 'text', text: part.text, ...notes };
  if (part.type === 'tool_call') {
    return { type: 'tool_use', id: part.id, name: part.name, input: inputOf(part), ...notes };
  }
  if (part.kind === 'image') return { type: 'image', source: encodeSource(part), ...notes };
  const title = part.filename?.slice(0, 500).replace(/\p{Surrogate}/gu, '') || undefined;
  return { type: 'document', source: encodeSource(part), title, cache_control: notes.cache_control };
}

function encodeSource({ delivery, mime }: MediaPart): object {
  if (delivery.via === 'inline') return { type: 'base64', media_type: mime, data: base64Of(delivery.payload) };
  return delivery.via === 'upload' ? { type: 'file', file_id: delivery.id } : { type: 'url', url: delivery.uri };
}
