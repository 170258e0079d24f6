import type { z } from 'zod';
import type { CacheMark } from '../core/annotated.js';
import type { Media, Message, ToolCall } from '../core/conversation.js';
import { GatewayError, invalidRequest } from '../core/errors.js';
import { countValues, isObject, type JsonObject } from '../core/json.js';
import { Splice } from '../core/spliced-json.js';

/** Checks a value that holds no media against a schema. The error names the first field at fault. */
export function parseFields<Schema extends z.ZodType>(schema: Schema, value: unknown, param = ''): z.output<Schema> {
  const result = check(schema, value, param);
  if (result.success) return result.data;
  const { path, message } = result.error.issues[0] as z.core.$ZodIssue;
  const steps = path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`));
  const at = (param + steps.join('')).replace(/^\./, '');
  throw new GatewayError('invalid_request', `${at || 'The request body'}: ${message}.`, { param: at || undefined });
}

/** zod spreads its list of problems into a call, which overflows the stack when there are some 100,000. */
function check<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
  param: string,
): z.ZodSafeParseResult<z.output<Schema>> {
  try {
    return schema.safeParse(value);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    const message = `${param || 'The request body'} has too many invalid fields to list.`;
    throw new GatewayError('invalid_request', message, { param: param || undefined });
  }
}

export function objectAt(value: unknown, param: string): JsonObject {
  if (!isObject(value)) throw invalidRequest(param, 'must be an object.');
  return value;
}

export function listAt(value: unknown, param: string): unknown[] {
  if (value == null) return [];
  if (!Array.isArray(value)) throw invalidRequest(param, 'must be an array.');
  return value;
}

export function stringAt(value: unknown, param: string): string {
  const text = optionalString(value);
  if (text === undefined) throw invalidRequest(param, 'must be a string.');
  return text;
}

/** A long opaque token, such as encrypted reasoning, can look like media to the body reader. */
export function optionalString(value: unknown): string | undefined {
  return typeof value === 'string' || value instanceof Splice ? String(value) : undefined;
}

/** The value of a field that holds media, left as the body reader gave it. */
export function locatorAt(value: unknown, param: string): string | Splice {
  if (value instanceof Splice || typeof value === 'string') return value;
  throw invalidRequest(param, 'has no file in it. Give a data URL, base64, a URL or a file id.');
}

export function cacheMark(value: unknown): CacheMark | undefined {
  if (!isObject(value)) return undefined;
  return value.ttl === '1h' || value.ttl === '5m' ? { ttl: value.ttl } : {};
}

/** The fields that are left once the modelled ones are taken out. A null says nothing, so it is not one. */
export function unmodelled(rest: JsonObject): JsonObject | undefined {
  let native: JsonObject | undefined;
  for (const name in rest) {
    if (rest[name] == null || name === '__proto__') continue;
    native ??= {};
    native[name] = rest[name];
  }
  return native;
}

/** Only an earlier turn of the model's can hold JSON in a string, so no other body needs to be counted. */
export function bodyValuesOf(body: unknown, messages: readonly Message<Media>[]): number | undefined {
  return messages.some(({ role }) => role === 'assistant') ? countValues(body) : undefined;
}

/** Arguments as JSON text, or as the value that some clients send in its place. */
export function argumentsAt(value: unknown, param: string): Pick<ToolCall, 'arguments' | 'input' | 'param'> {
  return typeof value === 'string' ? { arguments: value, param } : parsedArguments(value);
}

export function parsedArguments(value: unknown): Pick<ToolCall, 'arguments' | 'input'> {
  const input = value ?? {};
  return { arguments: JSON.stringify(input), input: isObject(input) ? input : null };
}

/** A caller's word, made short and safe to quote in an error. */
export function quoted(value: unknown): string {
  return typeof value === 'string' ? JSON.stringify(value.slice(0, 40)) : 'that';
}
