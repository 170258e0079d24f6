import type Anthropic from '@anthropic-ai/sdk';
import type { Annotated, CacheMark } from '../../core/annotated.js';
import { sourceOf } from '../../core/caller-json.js';
import { type AssistantContent, inputOf, type Message, type ToolMessage } from '../../core/conversation.js';
import type { JsonObject } from '../../core/json.js';
import type { MediaPart } from '../../core/media.js';
import { base64Of } from '../../core/spliced-json.js';
import type { ModelCall } from '../provider.js';
import { keepsContent, reportRepairs, unchangedJson } from '../relay/items.js';
import { foldDocuments } from './documents.js';

export function cacheControl(mark: CacheMark | undefined): Anthropic.CacheControlEphemeral | undefined {
  return mark && { type: 'ephemeral', ttl: mark.ttl };
}

/** The cache mark of a block or tool and, when the caller speaks this dialect, the fields that we do not model. */
export function annotations({ cache, native }: Annotated, isSameDialect: boolean): JsonObject {
  const own = isSameDialect ? native : undefined;
  return { ...own, cache_control: cache && { ...(own?.cache_control as object), ...cacheControl(cache) } };
}

interface Turn {
  role: Anthropic.MessageParam['role'];
  /** The caller's own message, in a request that is relayed. */
  holder?: JsonObject;
  messages: Message[];
}

export function encodeMessages(messages: Message[], call: ModelCall): Anthropic.MessageParam[] {
  /** A repair can split one message into many, and its other fields must not be repeated for each. */
  const spent = new Set<JsonObject | undefined>();
  return turnsOf(messages, call.isSameDialect).map(({ role, holder, messages: [first, ...rest] }) => {
    const message = first as Message;
    const source = holder && sourceOf(message);
    if (source && message.role !== 'tool') reportRepairs(source, call.warnings, 'messages');
    const isAsWritten = holder && rest.length === 0 && message.role !== 'tool' && keepsContent(holder.content, message);
    const blocks = (each: Message): object[] =>
      each.role === 'tool' ? [encodeResult(each, call)] : encodeParts(each.parts, call);
    const fields = spent.has(holder) ? undefined : holder;
    spent.add(holder);
    return { ...fields, role, content: isAsWritten ? holder.content : [message, ...rest].flatMap(blocks) };
  }) as Anthropic.MessageParam[];
}

/**
 * Neighbours of one role are merged, which puts all the results of a turn in the one message that must hold them. In a
 * request that is relayed the caller's messages stay apart, and one of ours joins only the results that it follows.
 */
function turnsOf(messages: Message[], isRelayed: boolean): Turn[] {
  const turns: Turn[] = [];
  for (const message of messages) {
    const role = message.role === 'tool' ? 'user' : message.role;
    const holder = isRelayed ? sourceOf(message)?.holder : undefined;
    const last = turns.at(-1);
    const followsResults = last?.messages[0]?.role === 'tool';
    const isSameTurn = holder && last?.holder ? holder === last.holder : followsResults;
    if (last?.role === role && (!isRelayed || isSameTurn || (followsResults && message.role === 'tool'))) {
      last.messages.push(message);
      last.holder ??= holder;
    } else {
      turns.push({ role, holder, messages: [message] });
    }
  }
  return turns;
}

export function encodeParts(parts: AssistantContent[], call: ModelCall): object[] {
  const blocks = parts.map((part) => encodePart(part, call)).filter((block) => block !== undefined);
  return call.isSameDialect ? foldDocuments(blocks) : blocks;
}

function encodeResult(message: ToolMessage, call: ModelCall): object {
  const { callId, parts, isError, cache, native } = message;
  // A mark belongs on the result, and not on a block inside it.
  const mark = cache ?? parts.findLast((part) => part.cache)?.cache;
  const unmarked = parts.map((part) => (part.cache ? { ...part, cache: undefined } : part));
  const content = parts.length > 0 ? encodeParts(unmarked, call) : undefined;
  const own = call.isSameDialect ? unchangedJson(message, call.warnings) : undefined;
  if (own) return keepsContent(own.content, message) ? own : { ...own, content };
  return {
    type: 'tool_result',
    tool_use_id: callId,
    content,
    is_error: isError,
    ...annotations({ cache: mark, native }, call.isSameDialect),
  };
}

function encodePart(part: AssistantContent, { isSameDialect, warnings }: ModelCall): JsonObject | undefined {
  const isUnsigned = part.type === 'reasoning' && part.seal?.format !== 'anthropic';
  if (isUnsigned || (part.type === 'tool_call' && part.signature)) {
    warnings.dropped('messages.reasoning', 'the model takes back only reasoning that it signed');
    if (isUnsigned) return undefined;
  }
  const own = isSameDialect ? unchangedJson(part, warnings) : undefined;
  if (own) return own;
  if (part.type === 'reasoning') {
    return part.seal?.encrypted
      ? { type: 'redacted_thinking', data: part.seal.value }
      : { type: 'thinking', thinking: part.text, signature: part.seal?.value };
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
