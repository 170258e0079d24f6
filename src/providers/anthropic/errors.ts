import { type JsonObject, parseObject } from '../../core/json.js';
import {
  type FailureDetails,
  type FailureKind,
  kindOfStatus,
  ProviderFailure,
  retryAdvice,
  wordingOf,
} from '../failure.js';
import type { ReplyHeaders } from '../headers.js';
import { overflowIn } from '../overflow.js';

interface ErrorBody {
  type?: string;
  message?: string;
  details?: { error_code?: string; paths?: string[] };
}

const KINDS_BY_CODE = new Map<unknown, FailureKind>(
  Object.entries({
    image_dimensions_too_large: 'media',
    media_download_failed: 'media',
    media_processing_failed: 'media',
    document_text_limit_exceeded: 'media',
    organization_media_urls_disabled: 'media',
    organization_url_fetch_disabled: 'media',
    request_json_values_limit_exceeded: 'too-large',
    file_expired: 'stale-file',
    enforced_spend_limit_reached: 'billing',
    contract_spend_limit_reached: 'billing',
    linked_organization_spend_limit_reached: 'billing',
    linked_organization_billing_unavailable: 'billing',
    linked_billing_required: 'billing',
    organization_on_hold: 'forbidden',
    // The SDK recovers from these by sending the whole conversation again.
    thread_not_found: 'invalid',
    thread_already_continued: 'invalid',
    thread_continue_in_flight: 'invalid',
  } as const),
);

/** An error in a stream has no status of its own. */
const STATUS_BY_TYPE: Readonly<Record<string, number>> = {
  invalid_request_error: 400,
  authentication_error: 401,
  billing_error: 402,
  permission_error: 403,
  not_found_error: 404,
  rate_limit_error: 429,
  timeout_error: 504,
  overloaded_error: 529,
};

const KINDS_BY_WORDING: readonly [RegExp, FailureKind][] = [
  [/prompt is too long|exceed context limit/i, 'context-length'],
  [/bound to a different conversation|invalid `?(signature|data)`? in `?(redacted_)?thinking/i, 'stale-reasoning'],
  [/thinking`? blocks .* cannot be modified/i, 'stale-reasoning'],
  [/could not process (image|pdf)|image (exceeds|dimensions|does not match)|pdf specified/i, 'media'],
  [/credit balance is too low|reached your specified .*usage limits/i, 'billing'],
];

export function decodeError(status: number, headers: ReplyHeaders, text: string): ProviderFailure {
  return toFailure(status, parseObject(text)?.error ?? { message: text }, retryAdvice(headers));
}

export function streamFailure(frame: JsonObject): ProviderFailure {
  const error: ErrorBody = frame.error ?? {};
  return toFailure(STATUS_BY_TYPE[error.type ?? ''] ?? 500, error, { body: frame });
}

function toFailure(status: number, error: ErrorBody, advice: FailureDetails): ProviderFailure {
  const message = String(error.message ?? '');
  const words = wordingOf(message);
  const kind =
    KINDS_BY_CODE.get(error.details?.error_code) ??
    (status === 404 ? kindOfMissing(words, error.details?.error_code) : undefined) ??
    (status === 400 ? kindOfClaudeRefusal(words) : undefined) ??
    kindOfStatus(status);
  const path = error.details?.paths?.[0] ?? /^messages\.\d+\.content\.[\w.]*\d/.exec(words)?.[0];
  const overflow = kind === 'context-length' ? overflowIn(words) : undefined;
  return new ProviderFailure(kind, message, { ...advice, path, overflow });
}

/** A 404 can be about anything that the request names. */
function kindOfMissing(words: string, code: string | undefined): FailureKind {
  if (words.startsWith('model:') || code?.startsWith('model')) return 'no-model';
  if (/\bfile/i.test(words)) return 'stale-file';
  return code || /\b(thread|container|skill|message)/i.test(words) ? 'invalid' : 'no-model';
}

/** The refusals that Claude tells apart only by their wording, wherever it is hosted. */
export function kindOfClaudeRefusal(message: string): FailureKind | undefined {
  return KINDS_BY_WORDING.find(([wording]) => wording.test(message))?.[1];
}
