import { sourceOf } from '../../core/caller-json.js';
import { isObject, type JsonObject } from '../../core/json.js';
import type { MediaPart } from '../../core/media.js';
import { base64Of } from '../../core/spliced-json.js';
import { nativeFields } from '../native-fields.js';
import { commonFields, relayChat } from '../openai/chat/encode.js';
import { encodeMedia } from '../openai/chat/messages.js';
import type { Place, Spelling } from '../openai/chat/spelling.js';
import { filenameOf, locatorOf } from '../openai/content.js';
import { fitSchemas } from '../openai/schemas.js';
import { isReasoning } from '../prepare/parameters.js';
import type { ModelCall } from '../provider.js';

// Mistral refuses any field that it does not know, so these lists follow `ChatCompletionRequest` in its SDK.

/** Those that we do not model. */
const UNDERSTOOD = ['guardrails', 'metadata', 'prediction', 'prompt_cache_key', 'prompt_mode', 'safe_prompt'];
const BODY_FIELDS = new Set([
  ...UNDERSTOOD,
  ...['model', 'messages', 'temperature', 'top_p', 'max_tokens', 'stream', 'stop', 'random_seed', 'response_format'],
  ...['tools', 'tool_choice', 'presence_penalty', 'frequency_penalty', 'parallel_tool_calls', 'reasoning_effort'],
  ...['n', 'service_tier'],
]);
const FIELDS: Readonly<Record<Place, readonly string[]>> = {
  messages: ['role', 'content', 'tool_calls', 'tool_call_id', 'prefix'],
  'messages.content': ['type', 'text', 'image_url', 'document_url', 'document_name', 'input_audio'],
  'messages.tool_calls': ['id', 'type', 'function', 'index'],
  tools: ['type', 'function'],
  'tools.function': ['name', 'description', 'parameters', 'strict'],
};

export function encode(given: ModelCall): JsonObject {
  const call = fitToMistral(fitSchemas(given));
  const { request, profile, warnings } = call;
  const spelling: Spelling = {
    takes: (name, place) => FIELDS[place].includes(name),
    media: mediaChunk,
    reasoning: isReasoning(request, profile) ? thinkingChunk : undefined,
    takesUntyped: true,
    takesNoCalls: true,
  };
  const spelled = {
    ...commonFields(call, spelling),
    max_tokens: request.maxTokens,
    random_seed: request.sampling.seed,
  };
  const own = request.dialect === 'chat' ? sourceOf(request)?.json : undefined;
  if (!own) return { ...spelled, ...nativeFields(call, undefined, UNDERSTOOD) };

  const isTaken = (name: string): boolean => own[name] !== null && BODY_FIELDS.has(name);
  const refused = Object.keys(own).filter((name) => !isTaken(name));
  for (const name of refused) if (request.native?.[name] !== undefined) warnings.dropped(name);
  // Usage ends every stream unasked.
  const body = relayChat(
    call,
    spelled,
    refused.filter((name) => name !== 'stream_options'),
  );
  return { ...body, stream_options: undefined };
}

function fitToMistral(call: ModelCall): ModelCall {
  const { request, warnings } = call;
  let { sampling, nativeTools } = request;
  if (sampling.temperature === 0 && (sampling.topP ?? 1) !== 1) {
    warnings.changed('top_p', 'it must be 1 when temperature is 0');
    sampling = { ...sampling, topP: 1 };
  }
  if (request.dialect === 'chat') {
    for (const { type } of nativeTools ?? [])
      warnings.dropped('tools', `the model takes no tool of type ${String(type)}`);
    nativeTools = undefined;
  } else if (sampling.temperature === 0) sampling = { ...sampling, topP: 1 };
  return { ...call, request: { ...request, sampling, nativeTools } };
}

function thinkingChunk(text: string): JsonObject {
  return { type: 'thinking', thinking: [{ type: 'text', text }] };
}

function mediaChunk(part: MediaPart, own?: JsonObject): JsonObject {
  const { delivery, kind } = part;
  if (kind === 'document') {
    const isUnnamed = own?.type === 'document_url' && !part.filename;
    return {
      type: 'document_url',
      document_url: locatorOf(part),
      document_name: isUnnamed ? undefined : filenameOf(part),
    };
  }
  if (kind === 'audio') {
    return {
      type: 'input_audio',
      input_audio: delivery.via === 'inline' ? base64Of(delivery.payload) : locatorOf(part),
    };
  }
  const isBare = kind === 'image' && own?.type === 'image_url' && !isObject(own.image_url) && !part.hints.detail;
  return isBare ? { type: 'image_url', image_url: locatorOf(part) } : encodeMedia(part, own);
}
