import type { JsonObject } from '../../core/json.js';
import type { MediaPart } from '../../core/media.js';
import { base64Of } from '../../core/spliced-json.js';
import { nativeFields } from '../native-fields.js';
import { commonFields } from '../openai/chat/encode.js';
import { encodeMedia } from '../openai/chat/messages.js';
import { filenameOf, locatorOf } from '../openai/content.js';
import { isReasoning } from '../prepare/parameters.js';
import type { ModelCall } from '../provider.js';

/** Mistral refuses any field that it does not know, so only these of the caller's own go along. */
const UNDERSTOOD = ['guardrails', 'metadata', 'prediction', 'prompt_cache_key', 'prompt_mode', 'safe_prompt'];

export function encode(call: ModelCall): JsonObject {
  const { request, profile } = call;
  const reasoning = isReasoning(request, profile) ? thinkingChunk : undefined;
  return {
    ...commonFields(call, { native: false, media: mediaChunk, reasoning }),
    max_tokens: request.maxTokens,
    top_p: topP(call),
    random_seed: request.sampling.seed,
    ...nativeFields(call, undefined, UNDERSTOOD),
  };
}

function topP({ request: { sampling }, warnings }: ModelCall): number | undefined {
  if (sampling.temperature !== 0) return sampling.topP;
  if ((sampling.topP ?? 1) !== 1) warnings.changed('top_p', 'it must be 1 when temperature is 0');
  return 1;
}

function thinkingChunk(text: string): JsonObject {
  return { type: 'thinking', thinking: [{ type: 'text', text }] };
}

function mediaChunk(part: MediaPart): JsonObject {
  const { delivery, kind } = part;
  if (kind === 'document')
    return { type: 'document_url', document_url: locatorOf(part), document_name: filenameOf(part) };
  if (kind !== 'audio') return encodeMedia(part);
  return { type: 'input_audio', input_audio: delivery.via === 'inline' ? base64Of(delivery.payload) : locatorOf(part) };
}
