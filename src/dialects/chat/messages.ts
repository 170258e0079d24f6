import { sourceOf, withSource } from '../../core/caller-json.js';
import type { AssistantContent, AssistantMessage, Content, Message, ToolCall } from '../../core/conversation.js';
import { invalidRequest } from '../../core/errors.js';
import { isObject, type JsonObject } from '../../core/json.js';
import type { Attachment } from '../../core/media.js';
import {
  argumentsAt,
  cacheMark,
  listAt,
  objectAt,
  optionalString,
  parsedArguments,
  quoted,
  stringAt,
  unmodelled,
} from '../fields.js';
import { refuseProviderFileIds } from '../provider-ids.js';
import { type Checked, checked, rewritten } from '../source.js';
import { decodeContent, decodePart } from './parts.js';
import { decodeReasoning, decodeThinkingChunk, relayedReasoning } from './reasoning.js';

/** LiteLLM hides Gemini's signature in the call's id, after this. */
const SIGNATURE_IN_ID = '__thought__';

export function decodeMessages(messages: unknown[]): Message<Attachment>[] {
  return messages.map((value, index) => {
    const param = `messages[${index}]`;
    const message = decodeMessage(value, param);
    refuseProviderFileIds(message.native, param);
    return withSource(message, messageSource(value as JsonObject));
  });
}

/** What was decoded into parts or calls of another form is left out, and so is what an SDK adds to a reply. */
function messageSource(json: JsonObject): Checked {
  const source = checked(json, json.role === 'assistant' ? ['content', 'tool_calls', 'images'] : ['content']);
  if (json.role === 'function') return rewritten(source, { role: 'tool', name: undefined });
  if (json.role !== 'assistant') return source;
  const { audio, images, function_call: functionCall } = json;
  return rewritten(source, {
    ...relayedReasoning(source.json),
    ...(isObject(audio) && Object.keys(audio).length > 1 && { audio: { id: audio.id } }),
    ...(audio != null && !isObject(audio) && { audio: undefined }),
    ...(images != null && { images: undefined }),
    ...(functionCall != null && { function_call: undefined }),
    parsed: undefined,
  });
}

function withoutMark(part: Content<Attachment>): Content<Attachment> {
  const source = sourceOf(part);
  return part.cache && source ? withSource({ ...part, cache: undefined }, source) : part;
}

function decodeMessage(value: unknown, param: string): Message<Attachment> {
  const { role, content, cache_control: cacheControl, ...rest } = objectAt(value, param);
  const parts = role === 'assistant' ? [] : decodeContent(content, `${param}.content`);
  const cache = cacheMark(cacheControl);

  if (role === 'tool' || role === 'function') {
    const { tool_call_id: id, name, is_error: isError, ...others } = rest;
    const callId = role === 'tool' ? stringAt(id, `${param}.tool_call_id`) : functionCallId(name);
    return {
      role: 'tool',
      param: `${param}.content`,
      callId: callId.split(SIGNATURE_IN_ID, 1)[0] as string,
      isError: isError === true || undefined,
      // A provider takes the mark on the result as a whole.
      cache: cache ?? parts.find((part) => part.cache)?.cache,
      parts: parts.map(withoutMark),
      native: unmodelled(others),
    };
  }

  let message: Message<Attachment>;
  if (role === 'assistant') message = decodeAssistant(content, rest, param);
  else if (role === 'user' || role === 'system') message = { role, parts, native: unmodelled(rest) };
  else if (role === 'developer') message = { role: 'system', developer: true, parts, native: unmodelled(rest) };
  else
    throw invalidRequest(`${param}.role`, `must be system, developer, user, assistant or tool, not ${quoted(role)}.`);

  const last = message.parts.at(-1);
  if (cache && last && last.type !== 'reasoning') last.cache = cache;
  return message;
}

function decodeAssistant(given: unknown, fields: JsonObject, param: string): AssistantMessage<Attachment> {
  const { tool_calls: calls, function_call: functionCall, images, audio, refusal, ...rest } = fields;
  // A replayed reply brings these along, and no provider takes them back.
  const { annotations: _annotations, parsed: _parsed, provider_specific_fields: _specific, ...replayed } = rest;
  const { reasoning, others } = decodeReasoning(replayed, param);

  const at = `${param}.content`;
  const content = Array.isArray(given)
    ? given.map((part, index) => decodeThinkingChunk(part) ?? decodePart(part, `${at}[${index}]`))
    : decodeContent(given, at);
  const parts: AssistantContent<Attachment>[] = [...reasoning, ...content];
  const spoken = optionalString(refusal) ?? (isObject(audio) ? optionalString(audio.transcript) : undefined);
  if (spoken && content.length === 0) parts.push({ type: 'text', text: spoken });
  if (isObject(audio)) others.audio = { id: audio.id };
  for (const image of decodeContent(images, `${param}.images`)) parts.push(image);

  listAt(calls, `${param}.tool_calls`).forEach((call, index) => {
    parts.push(withSource(decodeToolCall(call, `${param}.tool_calls[${index}]`), callSource(call as JsonObject)));
  });
  if (isObject(functionCall)) {
    const call = { id: functionCallId(functionCall.name), function: functionCall };
    parts.push(decodeToolCall(call, param, 'function_call'));
  }
  return { role: 'assistant', parts, native: unmodelled(others) };
}

function callSource(call: JsonObject): Checked {
  const source = checked(call);
  const declared = source.json.function;
  if (!isObject(declared) || call.type === 'custom') return source;
  const { parsed_arguments: parsed, arguments: args, ...rest } = declared;
  if (parsed === undefined && typeof args === 'string') return source;
  return rewritten(source, { function: { ...rest, arguments: optionalString(args) ?? JSON.stringify(args ?? {}) } });
}

/** The older function calls have no ids, and are matched by name. */
function functionCallId(name: unknown): string {
  return `call_${optionalString(name) ?? ''}`;
}

function decodeToolCall(value: unknown, param: string, field = 'function'): ToolCall {
  const call = objectAt(value, param);
  const [id = '', signatureInId] = (optionalString(call.id) ?? '').split(SIGNATURE_IN_ID, 2);
  if (call.type === 'custom') {
    const custom = objectAt(call.custom, `${param}.custom`);
    const name = stringAt(custom.name, `${param}.custom.name`);
    return { type: 'tool_call', id, name, ...parsedArguments({ input: custom.input }), native: { custom } };
  }

  const { name, arguments: args } = objectAt(call.function, `${param}.${field}`);
  const signatureIn = (carrier: unknown): string | undefined =>
    isObject(carrier) ? (optionalString(carrier.thought_signature) ?? signatureIn(carrier.google)) : undefined;
  return {
    type: 'tool_call',
    id,
    name: stringAt(name, `${param}.${field}.name`),
    ...argumentsAt(args, `${param}.${field}.arguments`),
    signature: signatureIn(call.extra_content) ?? signatureIn(call.provider_specific_fields) ?? signatureInId,
    cache: cacheMark(call.cache_control),
  };
}
