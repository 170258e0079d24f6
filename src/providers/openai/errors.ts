import { isObject, type JsonObject, parseObject } from '../../core/json.js';
import {
  type FailureDetails,
  type FailureKind,
  kindOfStatus,
  ProviderFailure,
  retryAdvice,
  wordingOf,
} from '../failure.js';
import type { ReplyHeaders } from '../headers.js';

const KINDS_BY_CODE = new Map<unknown, FailureKind>([
  ['context_length_exceeded', 'context-length'],
  ['insufficient_quota', 'billing'],
  ['rate_limit_exceeded', 'rate-limit'],
  ['invalid_api_key', 'auth'],
  ['model_not_found', 'no-model'],
  ['invalid_encrypted_content', 'stale-reasoning'],
  ['invalid_image', 'media'],
  ['invalid_image_format', 'media'],
  ['invalid_image_url', 'media'],
  ['image_parse_error', 'media'],
  ['content_filter', 'invalid'],
  ['invalid_prompt', 'invalid'],
]);

/** Refusals that some servers tell apart only by their wording, with the statuses under which they come. */
const KINDS_BY_WORDING: readonly [statuses: number[], wording: RegExp, kind: FailureKind][] = [
  [[400], /^Incorrect API key/i, 'auth'],
  [[403, 429], /available credits|spending limit|any credits/i, 'billing'],
  [[400], /maximum (context|prompt) length|exceeds the context window/i, 'context-length'],
  [[400], /^Invalid model|^Model not found/i, 'no-model'],
  [[400], /decrypt the provided encrypted_content/i, 'stale-reasoning'],
  [[400, 404], /^No such file|^(The )?files? .{0,200}(not found|expired|does not exist)/i, 'stale-file'],
];

/** Reads the envelopes of OpenAI, xAI, Mistral and self-hosted servers, which differ in where the text stands. */
export function decodeError(status: number, headers: ReplyHeaders, text: string): ProviderFailure {
  return toFailure(status, errorIn(parseObject(text) ?? { message: text }), retryAdvice(headers));
}

/** An error inside a 200 has no status of its own, though vLLM puts one in `code`. */
export function streamFailure(frame: JsonObject): ProviderFailure {
  const error = errorIn(frame);
  const implied = error.type === 'invalid_request_error' ? 400 : 500;
  return toFailure(typeof error.code === 'number' ? error.code : implied, error, {});
}

function errorIn(body: JsonObject): JsonObject {
  return isObject(body.error) ? body.error : { ...body, message: body.error ?? body.message ?? body.detail };
}

function toFailure(status: number, error: JsonObject, advice: FailureDetails): ProviderFailure {
  const message = textOf(error.message);
  const kind =
    KINDS_BY_CODE.get(error.code) ??
    KINDS_BY_WORDING.find(
      ([statuses, wording]) => statuses.includes(status) && wording.test(wordingOf(message)),
    )?.[2] ??
    kindOfStatus(status);
  const path = typeof error.param === 'string' ? error.param.replace(/\.?\[(\d+)\]/g, '.$1') : undefined;
  return new ProviderFailure(kind, message, { ...advice, path });
}

/** A validation error is a list of problems. Each also echoes the input, which is left out. */
function textOf(message: unknown): string {
  if (Array.isArray(message)) return message.map(textOf).join('; ');
  if (!isObject(message)) return String(message ?? '');
  const problem = textOf(message.detail ?? message.msg);
  return Array.isArray(message.loc) ? `${message.loc.join('.')}: ${problem}` : problem;
}
