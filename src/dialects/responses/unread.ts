import { invalidRequest } from '../../core/errors.js';
import { isObject } from '../../core/json.js';
import { OPAQUE_FIELDS, refuseProviderFileIds } from '../provider-ids.js';

const MEDIA_FIELDS = new Set(['image_url', 'file_data', 'file_url', 'input_audio']);

/** Guards what goes to the provider unread: it may hold no file, since none there is fitted or checked for its owner. */
export function unread<Value>(value: Value, param: string): Value {
  refuseProviderFileIds(value, param);
  return withoutMedia(value, param);
}

/** As `unread`, for what may name files: the ids in it are listed, and checked by the gateway. */
export function withoutMedia<Value>(value: Value, param: string): Value {
  if (holdsMedia(value)) {
    throw invalidRequest(param, 'holds a file in a place where the gateway cannot fit it. Attach it to a message.');
  }
  return value;
}

function holdsMedia(value: unknown): boolean {
  if (Array.isArray(value)) return value.some(holdsMedia);
  if (!isObject(value)) return false;
  return Object.entries(value).some(([name, child]) => {
    // The caller names a stored prompt's variables, so those names say nothing.
    if (name === 'variables' && isObject(child)) return holdsMedia(Object.values(child));
    return MEDIA_FIELDS.has(name) ? child != null : !OPAQUE_FIELDS.has(name) && holdsMedia(child);
  });
}
