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

interface ErrorBody {
  code?: number;
  message?: string;
  details?: { reason?: string; retryDelay?: string }[];
}

/** The reasons of google.rpc.ErrorInfo. Any other 403, such as `SERVICE_DISABLED`, is a right that the account lacks. */
const REASONS = new Map<unknown, FailureKind>([
  ['API_KEY_INVALID', 'auth'],
  ['ACCESS_TOKEN_EXPIRED', 'auth'],
  ['CREDENTIALS_MISSING', 'auth'],
  ['BILLING_DISABLED', 'billing'],
  ['RATE_LIMIT_EXCEEDED', 'rate-limit'],
]);

/** Gemini tells these 400s and 403s apart only by their wording. */
const REFUSALS: readonly [RegExp, FailureKind][] = [
  [/permission to access the File/i, 'stale-file'],
  [/API key (not valid|expired|was reported as leaked)|unregistered callers/i, 'auth'],
  [/requires billing to be enabled/i, 'billing'],
  [/^User location is not supported/i, 'forbidden'],
  [/thought[ _]signature/i, 'stale-reasoning'],
  [/input token count.{0,40}(exceeds|only supports up to)/i, 'context-length'],
  [/payload size exceeds/i, 'too-large'],
  [/unsupported (MIME type|file uri)|unable to process input|image is not valid|cannot fetch content/i, 'media'],
  [/has no pages|exceeds the supported page limit/i, 'media'],
];

const MISSING_OBJECT = /No such object|gs:\/\/\S+ .{0,40}(not found|does not exist)/i;
/** An ordinary rate limit also speaks of "your plan and billing details". */
const NO_CREDIT = /prepayment credits are depleted|exceeded its (monthly )?spending cap/i;

export function decodeError(status: number, headers: ReplyHeaders, text: string): ProviderFailure {
  return toFailure(status, errorIn(text) ?? { message: text }, retryAdvice(headers));
}

export function streamFailure(frame: JsonObject): ProviderFailure {
  const error: ErrorBody = isObject(frame.error) ? frame.error : {};
  return toFailure(error.code ?? 500, error, { body: frame });
}

/** The envelope sometimes comes as the only item of an array. */
export function errorIn(text: string): JsonObject | undefined {
  const body = text.trim();
  const error = parseObject(body.startsWith('[') ? body.slice(1, -1) : body)?.error;
  return isObject(error) ? error : undefined;
}

function toFailure(status: number, error: ErrorBody, advice: FailureDetails): ProviderFailure {
  const message = String(error.message ?? '');
  const wording = wordingOf(message);
  const details = Array.isArray(error.details) ? error.details.filter(Boolean) : [];
  const kind = details.map(({ reason }) => REASONS.get(reason)).find(Boolean) ?? kindOfWording(status, wording);
  const delay = Number.parseFloat(details.find(({ retryDelay }) => retryDelay)?.retryDelay ?? '');
  const place = /contents\[(\d+)\]\.parts\[(\d+)\]/.exec(wording);
  return new ProviderFailure(kind, message, {
    ...advice,
    retryAfterMs: delay >= 0 ? delay * 1000 : advice.retryAfterMs,
    path: place ? `contents.${place[1]}.parts.${place[2]}` : undefined,
    overflow: kind === 'context-length' ? overflowIn(wording) : undefined,
  });
}

function kindOfWording(status: number, wording: string): FailureKind {
  if (status < 500 && MISSING_OBJECT.test(wording)) return 'stale-file';
  if (status === 429 && NO_CREDIT.test(wording)) return 'billing';
  const refusal = status === 400 || status === 403 ? REFUSALS.find(([words]) => words.test(wording)) : undefined;
  return refusal?.[1] ?? kindOfStatus(status);
}

/** "count (9) exceeds the maximum number of tokens allowed (8)", or "count is 9 but model only supports up to 8". */
function overflowIn(wording: string): FailureDetails['overflow'] {
  const figure = (pattern: RegExp): number | undefined => Number(pattern.exec(wording)?.[1]) || undefined;
  return { tokens: figure(/token count (?:is |\()(\d+)/), limit: figure(/(?:allowed|up to) \(?(\d+)/) };
}
