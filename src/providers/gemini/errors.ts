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

/** Gemini tells these apart only by their wording. */
const REFUSALS: readonly [RegExp, FailureKind][] = [
  [/permission to access the File/i, 'stale-file'],
  [/API key (not valid|expired)/i, 'auth'],
  [/thought[ _]signature/i, 'stale-reasoning'],
  [/input token count.*exceeds/i, 'context-length'],
  [/payload size exceeds/i, 'too-large'],
  [
    /unsupported (MIME type|file uri)|unable to process input|image is not valid|has no pages|cannot fetch content/i,
    'media',
  ],
];

const MISSING_OBJECT = /No such object|gs:\/\/\S+ .{0,40}(not found|does not exist)/i;

export function decodeError(status: number, headers: ReplyHeaders, text: string): ProviderFailure {
  return toFailure(status, errorIn(text) ?? { message: text }, retryAdvice(headers));
}

export function streamFailure(frame: JsonObject): ProviderFailure {
  const error: ErrorBody = isObject(frame.error) ? frame.error : {};
  return toFailure(error.code ?? 500, error, {});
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
  const details = Array.isArray(error.details) ? error.details : [];
  const refusal = status === 400 || status === 403 ? REFUSALS.find(([words]) => words.test(wording))?.[1] : undefined;
  const missing = status < 500 && MISSING_OBJECT.test(wording) ? 'stale-file' : undefined;
  const kind = details.some(({ reason }) => reason === 'API_KEY_INVALID')
    ? 'auth'
    : (missing ?? refusal ?? kindOfStatus(status));
  const delay = Number.parseFloat(details.find(({ retryDelay }) => retryDelay)?.retryDelay ?? '');
  const place = /contents\[(\d+)\]\.parts\[(\d+)\]/.exec(wording);
  return new ProviderFailure(kind, message, {
    ...advice,
    retryAfterMs: delay >= 0 ? delay * 1000 : advice.retryAfterMs,
    path: place ? `contents.${place[1]}.parts.${place[2]}` : undefined,
  });
}
