import type { Source } from '../core/caller-json.js';
import { isObject, type JsonObject } from '../core/json.js';
import { refuseProviderFileIds } from './provider-ids.js';

export type Checked = Pick<Source<unknown>, 'json' | 'repaired'>;

/** The names under which any dialect holds a file, or the id of something that a provider keeps. */
const RESOLVED = new Set([
  ...['file_id', 'file_ids', 'container', 'container_id', 'approval_request_id', 'previous_response_id'],
  ...['image_url', 'file_data', 'file_url', 'input_audio', 'audio_url', 'video_url', 'document_url'],
]);
/** Schemas, and the model's own data. No provider resolves anything in them. */
const DATA_FIELDS = new Set(['input', 'input_schema', 'input_examples', 'output_schema', 'parameters', 'arguments']);

/**
 * The caller's JSON as it may be relayed: without the fields that hold a file or name one, which nobody has fitted or
 * checked for its owner. The fields in `read` are left, since the decoder reads and checks those.
 */
export function checked(json: JsonObject, read?: readonly string[]): Checked {
  let result: Checked = { json };
  for (const name in json) {
    if (name !== '__proto__' && (read?.includes(name) || !isResolved(name, json[name]))) continue;
    if (result.json === json) result = { json: { ...json }, repaired: [] };
    delete result.json[name];
    result.repaired?.push(name);
  }
  return result;
}

/** With some fields set to what a provider takes, or taken out where the value is undefined. */
export function rewritten(given: Checked, fields: JsonObject): Checked {
  const repaired = Object.keys(fields).filter((name) => given.json[name] !== fields[name]);
  if (repaired.length === 0) return given;
  const said = repaired.filter((name) => given.json[name] !== null);
  return { json: { ...given.json, ...fields }, repaired: [...(given.repaired ?? []), ...said] };
}

/** A whole body. Of the `settings` only some fields are read, and all are relayed. The decoder checks the other fields. */
export function checkedBody(body: JsonObject, settings: readonly string[]): Checked {
  for (const name of settings) {
    if (typeof body[name] === 'object') refuseProviderFileIds(withoutSchemas(body[name]), name);
  }
  if (!Object.hasOwn(body, '__proto__')) return { json: body };
  return { json: Object.fromEntries(Object.entries(body).filter(([name]) => name !== '__proto__')) };
}

function withoutSchemas(value: unknown): unknown {
  if (!isObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([name, child]) => [name, name === 'schema' ? null : withoutSchemas(child)]),
  );
}

function isResolved(name: string, value: unknown): boolean {
  if (value == null || DATA_FIELDS.has(name)) return false;
  if (RESOLVED.has(name)) return true;
  if (Array.isArray(value)) return value.some((item) => isResolved('', item));
  if (!isObject(value)) return false;
  if (name === 'source' && (value.type === 'url' || value.type === 'base64')) return true;
  for (const inner in value) if (isResolved(inner, value[inner])) return true;
  return false;
}
