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
import { figure, overflowIn } from '../overflow.js';

/** By an error's `code` or, failing that, its `type`. */
const KINDS_BY_CODE = new Map<unknown, FailureKind>([
  ['context_length_exceeded', 'context-length'],
  ['exceed_context_size_error', 'context-length'],
  ['too_many_prompt_tokens', 'context-length'],
  ['model_max_prompt_tokens_exceeded', 'context-length'],
  ['billing_hard_limit_reached', 'billing'],
  ['billing_not_active', 'billing'],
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
  ['content_policy_violation', 'invalid'],
  ['invalid_prompt', 'invalid'],
  ['previous_response_not_found', 'invalid'],
  ['server_is_overloaded', 'overloaded'],
]);

/** Refusals that some servers tell apart only by their wording, with the statuses under which they come. */
const KINDS_BY_WORDING: readonly [statuses: number[], wording: RegExp, kind: FailureKind][] = [
  [[400], /^Incorrect API key/i, 'auth'],
  [[403, 429], /available credits|spending limit|any credits/i, 'billing'],
  // xAI (UKGovernmentBEIS/inspect_ai#2267) and OpenRouter refuse a prompt with the status of a missing right.
  [[403], /violates usage guidelines|SAFETY_CHECK_TYPE|input was flagged|requires moderation/i, 'invalid'],
  [[401], /insufficient permissions|missing scopes/i, 'forbidden'],
  [[400], /^Invalid model|^Model not found|is not a valid model ID/i, 'no-model'],
  [[400], /decrypt the provided encrypted_content/i, 'stale-reasoning'],
  [[400, 404], /^No such file|^(The )?files? .{0,200}(not found|expired|does not exist)/i, 'stale-file'],
  // What is missing is something else that the request names, or a host that has a feature which it asks for.
  [[404], /^(The )?(previous response|response|item|conversation|container|vector store|prompt)\b/i, 'invalid'],
  [[404], /^No endpoints found that/i, 'invalid'],
];

/** llama.cpp answers 500 to whatever it throws while it reads a request, and to what a chat template raises. */
const UNREADABLE_REQUEST =
  /not supported|unsupported|cannot use|requires --|failed to parse (messages|tools|grammar)|schema conversion failed|raise_exception|jinja|roles must alternate/i;

/** Under these a limit on tokens is one on their rate, or the request was never read. */
const NEVER_OVERFLOW = [401, 402, 403, 404, 429];

/** An error in a stream has no status of its own. */
const STATUS_BY_TYPE = new Map<unknown, number>([
  ['invalid_request_error', 400],
  ['authentication_error', 401],
  ['permission_error', 403],
  ['rate_limit_error', 429],
  ['too_many_requests', 429],
  ['overloaded_error', 503],
]);

/** Reads the envelopes of OpenAI, xAI, Mistral and self-hosted servers, which differ in where the text stands. */
export function decodeError(status: number, headers: ReplyHeaders, text: string): ProviderFailure {
  return toFailure(status, errorIn(parseObject(text) ?? { message: text }), retryAdvice(headers));
}

/** An error inside a 200. vLLM and OpenRouter put a status in its `code`, and Groq in `status_code`. */
export function streamFailure(frame: JsonObject): ProviderFailure {
  const error = errorIn(frame);
  const stated = [error.status_code, error.code].map(Number).find((status) => status >= 400 && status < 600);
  return toFailure(stated ?? STATUS_BY_TYPE.get(error.type) ?? 500, error, { body: frame });
}

function errorIn(body: JsonObject): JsonObject {
  return isObject(body.error) ? body.error : { ...body, message: body.error ?? body.message ?? body.detail };
}

function toFailure(status: number, error: JsonObject, advice: FailureDetails): ProviderFailure {
  const message = [textOf(error.message), rawReason(error)].filter(Boolean).join(': ');
  const words = wordingOf(message);
  const said = NEVER_OVERFLOW.includes(status) ? undefined : overflowIn(words);
  const kind = kindOfCode(status, error) ?? (said && 'context-length') ?? kindOfWording(status, error, words);
  const path = typeof error.param === 'string' ? error.param.replace(/\.?\[(\d+)\]/g, '.$1') : undefined;
  const overflow =
    kind === 'context-length'
      ? { tokens: figure(error.n_prompt_tokens) ?? said?.tokens, limit: figure(error.n_ctx) ?? said?.limit }
      : undefined;
  return new ProviderFailure(kind, message, { ...advice, path, overflow });
}

function kindOfCode(status: number, { code, type }: JsonObject): FailureKind | undefined {
  const kind = KINDS_BY_CODE.get(code) ?? KINDS_BY_CODE.get(type);
  // The model is there, and the account may not use it.
  return kind === 'no-model' && status === 403 ? 'forbidden' : kind;
}

function kindOfWording(status: number, { code, type }: JsonObject, words: string): FailureKind {
  if (code === 500 && type === 'server_error' && UNREADABLE_REQUEST.test(words)) return 'invalid';
  const row = KINDS_BY_WORDING.find(([statuses, wording]) => statuses.includes(status) && wording.test(words));
  return row?.[2] ?? kindOfStatus(status);
}

/** OpenRouter's own message is "Provider returned error". The reason is the provider's body, as text or as JSON. */
function rawReason({ metadata }: JsonObject): string {
  const raw = isObject(metadata) ? metadata.raw : undefined;
  const body = typeof raw === 'string' ? parseObject(raw) : raw;
  return (isObject(body) && textOf(errorIn(body).message)) || (typeof raw === 'string' ? raw : '');
}

/** A validation error is a list of problems. Each also echoes the input, which is left out. */
function textOf(message: unknown): string {
  if (Array.isArray(message)) return message.map(textOf).join('; ');
  if (!isObject(message)) return String(message ?? '');
  const problem = textOf(message.detail ?? message.msg);
  return Array.isArray(message.loc) ? `${message.loc.join('.')}: ${problem}` : problem;
}
