import type { DialectName } from '../core/conversation.js';
import type { JsonObject } from '../core/json.js';
import type { ModelCall } from './provider.js';

/**
 * The caller's unmodelled top-level fields that go upstream: all of them when the provider speaks the caller's
 * `dialect`, and otherwise those named in `understood`. The rest are reported as dropped. Every encoder calls this once.
 */
export function nativeFields(call: ModelCall, dialect?: DialectName, understood: readonly string[] = []): JsonObject {
  const { request, warnings } = call;
  if (request.dialect === dialect) return request.native ?? {};

  const kept: JsonObject = {};
  for (const [name, value] of Object.entries(request.native ?? {})) {
    if (understood.includes(name)) kept[name] = value;
    else warnings.dropped(name);
  }
  const dropFields = (place: string, { native }: { native?: JsonObject }): void => {
    for (const name in native) warnings.dropped(`${place}.${name}`);
  };
  for (const tool of request.tools) dropFields('tools', tool);
  for (const message of request.messages) {
    dropFields('messages', message);
    for (const part of message.parts) if (part.type !== 'reasoning') dropFields('messages.content', part);
  }
  for (const tool of request.nativeTools ?? []) {
    warnings.dropped('tools', `the model takes no tool of type ${String(tool.type)}`);
  }
  return kept;
}
