import type { ModelProfile } from '../../../catalog/profile.js';
import type { JsonObject } from '../../../core/json.js';
import type { MediaPart } from '../../../core/media.js';
import type { ModelCall } from '../../provider.js';

export type Place = 'messages' | 'messages.content' | 'messages.tool_calls' | 'tools' | 'tools.function';

/** Where the servers that speak Chat Completions differ in a message or a tool. */
export interface Spelling {
  /** Whether a field of the caller's own may go along. */
  takes(name: string, place: Place, profile: ModelProfile): boolean;
  media(part: MediaPart, own?: JsonObject): JsonObject;
  /** For a server that takes reasoning back as a content part. */
  reasoning?(text: string): JsonObject;
  /** Whether a tool or a call may come without its `type`. */
  takesUntyped?: boolean;
  /** Whether `tool_calls` may be empty. */
  takesNoCalls?: boolean;
}

export const REASONING_FIELDS = ['reasoning', 'reasoning_content', 'reasoning_details', 'thinking_blocks'];

/** OpenRouter's and LiteLLM's additions to the dialect, and what a reply has and a request has not. */
const EXTENSIONS = new Set([...REASONING_FIELDS, 'cache_control', 'annotations']);
const CALL_SIGNATURES = new Set(['extra_content', 'provider_specific_fields']);

/** A field that we have not heard of goes along, since the provider may be newer than we are. */
export function takesField(name: string, place: Place, { traits }: ModelProfile): boolean {
  if (name === 'is_error') return false;
  if (CALL_SIGNATURES.has(name)) return traits.callSignatures === true;
  if (traits.anyFields) return true;
  if (name === 'reasoning' || name === 'reasoning_content') return traits.replaysReasoning === true;
  // It numbers the pieces of a stream.
  if (name === 'index' && place === 'messages.tool_calls') return false;
  return !EXTENSIONS.has(name);
}

export function withoutRefused(json: JsonObject, place: Place, call: ModelCall, spelling: Spelling): JsonObject {
  const { profile, warnings } = call;
  let kept = json;
  for (const name in json) {
    if (spelling.takes(name, place, profile)) continue;
    if (kept === json) kept = { ...json };
    const value = kept[name];
    delete kept[name];
    if (value == null || value === '' || (Array.isArray(value) && value.length === 0)) continue;
    if (name === 'is_error' && value) warnings.changed('messages.is_error', 'the model was told of it in words');
    else if (name !== 'cache_control') warnings.dropped(`${place}.${name.slice(0, 40)}`);
    else if (profile.parameters.cacheMarks > 0) warnings.changed(name, 'the model knows it as prompt_cache_breakpoint');
  }
  return kept;
}
