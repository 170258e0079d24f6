import { sourceOf, withSource } from '../../core/caller-json.js';
import type { AssistantContent, Message, ToolCall, ToolMessage } from '../../core/conversation.js';
import { invalidRequest } from '../../core/errors.js';
import type { JsonObject } from '../../core/json.js';
import type { Attachment } from '../../core/media.js';
import { objectAt, optionalString, parsedArguments, quoted, stringAt, unmodelled } from '../fields.js';
import { checked, rewritten } from '../source.js';
import { blocksAt, decodeBlock, decodeContent } from './blocks.js';
import { decodeReasoning } from './reasoning.js';
import { annotations, unread } from './unread.js';

export function decodeMessages(system: unknown, messages: unknown[]): Message<Attachment>[] {
  const turns = messages.flatMap((message, index) => {
    const turn = objectAt(message, `messages[${index}]`);
    const { json: holder, repaired } = checked(turn, ['content']);
    return decodeMessage(turn, `messages[${index}]`).map((decoded) => {
      const { json = holder, ...result } = (decoded.role === 'tool' && sourceOf(decoded)) || {};
      return withSource(decoded, { repaired, ...result, json, holder });
    });
  });
  const parts = decodeContent(system, 'system');
  return parts.length > 0
    ? [withSource<Message<Attachment>>({ role: 'system', parts }, { json: { content: system } }), ...turns]
    : turns;
}

function decodeMessage(turn: JsonObject, param: string): Message<Attachment>[] {
  const { role, content, ...rest } = turn;
  const native = unread(unmodelled(rest), param);
  const at = `${param}.content`;
  if (role === 'user') return decodeUser(content, at, native);
  if (role === 'assistant') return [{ role, parts: decodeAssistant(content, at), native }];
  if (role === 'system') return [{ role, parts: decodeContent(content, at), native }];
  throw invalidRequest(`${param}.role`, `must be user, assistant or system, not ${quoted(role)}.`);
}

/** Each tool result is a message of its own, and so is each run of other blocks. */
function decodeUser(content: unknown, param: string, native: JsonObject | undefined): Message<Attachment>[] {
  const messages: Message<Attachment>[] = [];
  // Only the first run carries the message's other fields, so that they are not repeated.
  let unsent = native;
  for (const [block, at] of blocksAt(content, param)) {
    const last = messages.at(-1);
    if (block.type === 'tool_result') messages.push(decodeResult(block, at));
    else if (last?.role === 'user') for (const part of decodeBlock(block, at)) last.parts.push(part);
    else {
      messages.push({ role: 'user', parts: decodeBlock(block, at), native: unsent });
      unsent = undefined;
    }
  }
  return messages.length > 0 ? messages : [{ role: 'user', parts: [], native }];
}

function decodeResult(block: JsonObject, param: string): ToolMessage<Attachment> {
  const { type: _type, tool_use_id: id, content, is_error: isError, ...rest } = block;
  const parts = decodeContent(content, `${param}.content`);
  const { cache, native } = annotations(rest, param);
  const result: ToolMessage<Attachment> = {
    role: 'tool',
    param: `${param}.content`,
    callId: stringAt(id, `${param}.tool_use_id`),
    isError: typeof isError === 'boolean' ? isError : undefined,
    // A provider takes the mark on the result as a whole.
    cache: cache ?? parts.findLast((part) => part.cache)?.cache,
    parts: parts.map((part) => (part.cache ? { ...part, cache: undefined } : part)),
    native,
  };
  const inner = parts.findLast((part) => part.cache)?.cache;
  const moved = inner && !cache ? { cache_control: { type: 'ephemeral', ttl: inner.ttl } } : {};
  return withSource(result, rewritten(checked(block, ['content']), moved));
}

function decodeAssistant(content: unknown, param: string): AssistantContent<Attachment>[] {
  const callSignatures = new Map<string, string>();
  return blocksAt(content, param).flatMap(([block, at]): AssistantContent<Attachment>[] => {
    if (block.type === 'thinking' || block.type === 'redacted_thinking') {
      const { text, seal } = decodeReasoning(block, at);
      const part = { type: 'reasoning', text, seal } as const;
      // A seal that we packed is not what its provider wrote.
      const isAsWritten = seal?.value === optionalString(block.data ?? block.signature);
      if (seal?.callId === undefined)
        return [isAsWritten ? withSource(part, rewritten(checked(block), { cache_control: undefined })) : part];
      callSignatures.set(seal.callId, seal.value);
      return [];
    }
    if (block.type !== 'tool_use') return decodeBlock(block, at);
    const { type: _type, id: givenId, name, input, ...rest } = block;
    const id = stringAt(givenId, `${at}.id`);
    const call: ToolCall = {
      type: 'tool_call',
      id,
      name: stringAt(name, `${at}.name`),
      ...parsedArguments(input),
      signature: callSignatures.get(id),
      ...annotations(rest, at),
    };
    return [withSource(call, rewritten(checked(block), { input: input ?? {} }))];
  });
}
