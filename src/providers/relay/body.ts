import { isDeepStrictEqual } from 'node:util';
import { sourceOf } from '../../core/caller-json.js';
import type { ChatRequest, Sampling } from '../../core/conversation.js';
import { isObject, type JsonObject } from '../../core/json.js';
import type { ModelCall } from '../provider.js';
import { NOT_AS_WRITTEN } from './items.js';

type Setting = keyof Sampling | keyof ChatRequest;

/** A path is a field's name, or two names for a field inside another. */
export type Path = string | readonly [string, string];

export interface BodyRules {
  /** Where the dialect has each neutral setting, under every name. */
  settings: Partial<Record<Setting, readonly Path[]>>;
  /** What the encoder has already relayed piece by piece. */
  relayed: readonly Path[];
  /** What the provider does not take as the caller wrote it. */
  refused?: readonly Path[];
}

/** The caller's own body, with the fields of `spelled` wherever the request no longer means what that body says. */
export function relayBody({ request, warnings }: ModelCall, spelled: JsonObject, rules: BodyRules): JsonObject {
  const source = sourceOf(request);
  if (!source) return spelled;
  const { json, decoded } = source;
  const body = { ...json };
  const take = (path: Path): void => setAt(body, path, valueAt(spelled, path));

  for (const path of rules.refused ?? []) {
    const [own, ours] = [valueAt(json, path), valueAt(spelled, path)];
    if (own === undefined) continue;
    take(path);
    if (own === null || isDeepStrictEqual(own, ours)) continue;
    const param = [path].flat().join('.').slice(0, 64);
    if (!warnings.list.some((warning) => warning.param === param)) warnings.changed(param, NOT_AS_WRITTEN);
  }
  for (const name in rules.settings) {
    const paths = rules.settings[name as Setting] ?? [];
    const before = settingOf(decoded, name);
    const isRefused = paths.some((path) => rules.refused?.includes(path) && valueAt(json, path) != null);
    if (!isRefused && isDeepStrictEqual(before, settingOf(request, name))) continue;
    // A default adds its field, and leaves what the caller said beside it.
    for (const path of paths) if (before !== undefined || valueAt(spelled, path) !== undefined) take(path);
  }
  if (request.native !== decoded.native) {
    for (const name in { ...decoded.native, ...request.native }) {
      if (!isDeepStrictEqual(decoded.native?.[name], request.native?.[name])) take(name);
    }
  }
  take('model');
  for (const path of rules.relayed) take(path);
  return body;
}

function settingOf(request: ChatRequest, name: string): unknown {
  return request.sampling[name as keyof Sampling] ?? request[name as keyof ChatRequest];
}

function valueAt(body: JsonObject, path: Path): unknown {
  if (typeof path === 'string') return Object.hasOwn(body, path) ? body[path] : undefined;
  const holder = body[path[0]];
  return isObject(holder) ? holder[path[1]] : undefined;
}

/** The objects inside `body` are the caller's, and are copied before a change. */
function setAt(body: JsonObject, path: Path, value: unknown): void {
  if (value === undefined && valueAt(body, path) === undefined) return;
  if (typeof path === 'string') {
    body[path] = value;
    return;
  }
  const holder = { ...(body[path[0]] as JsonObject | undefined), [path[1]]: value };
  body[path[0]] = Object.values(holder).some((field) => field !== undefined) ? holder : undefined;
}
