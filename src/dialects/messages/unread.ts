import type { Annotated } from '../../core/annotated.js';
import { invalidRequest } from '../../core/errors.js';
import { isObject, type JsonObject } from '../../core/json.js';
import { cacheMark, unmodelled } from '../fields.js';
import { refuseProviderFileIds } from '../provider-ids.js';

/** The model's own data, and schemas. No provider looks for files in them. */
const DATA_FIELDS = new Set(['input', 'input_schema', 'input_examples']);

/** Checks what goes to Anthropic without being read: it may name no file, and hold no media that needs fitting. */
export function unread<Value extends JsonObject | undefined>(value: Value, param: string): Value {
  refuseProviderFileIds(value, param);
  return withoutMedia(value, param);
}

/** As `unread`, for what may name files: the ids in it are listed, and checked by the gateway. */
export function withoutMedia<Value>(value: Value, param: string): Value {
  refuseMedia(value, param, false);
  return value;
}

/** The cache mark and the unmodelled fields of a block or tool, once its modelled ones are taken out. */
export function annotations({ cache_control: control, ...rest }: JsonObject, param: string): Annotated {
  const saysMore = isObject(control) && Object.keys(control).some((name) => name !== 'type' && name !== 'ttl');
  const native = unmodelled(saysMore ? { ...rest, cache_control: control } : rest);
  return { cache: cacheMark(control), native: unread(native, param) };
}

/** A file that Anthropic fetched itself comes back inline, and has to be replayed as it came. */
function refuseMedia(value: unknown, param: string, isFetched: boolean): void {
  if (Array.isArray(value)) for (const item of value) refuseMedia(item, param, isFetched);
  if (!isObject(value)) return;
  const source = isObject(value.source) ? value.source.type : undefined;
  if (source === 'url' || (source === 'base64' && !isFetched)) {
    const wayOut = 'Send it as an image or document block of a message or tool result.';
    throw invalidRequest(param, `holds a file in a place where the gateway cannot fit it to the model. ${wayOut}`);
  }
  for (const [name, child] of Object.entries(value)) {
    if (!DATA_FIELDS.has(name)) refuseMedia(child, param, isFetched || value.type === 'web_fetch_tool_result');
  }
}
