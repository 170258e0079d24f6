import { parseObject } from '../../core/json.js';
import { kindOfClaudeRefusal } from '../anthropic/errors.js';
import {
  type FailureDetails,
  type FailureKind,
  kindOfStatus,
  ProviderFailure,
  retryAdvice,
  wordingOf,
} from '../failure.js';
import type { ReplyHeaders } from '../headers.js';

/** By the exception's name in lower case, since streams and headers differ in its first letter. */
const KINDS_BY_EXCEPTION: ReadonlyMap<string, FailureKind> = new Map([
  ['validationexception', 'invalid'],
  ['throttlingexception', 'rate-limit'],
  ['servicequotaexceededexception', 'rate-limit'],
  ['modelnotreadyexception', 'overloaded'],
  ['serviceunavailableexception', 'overloaded'],
  ['modeltimeoutexception', 'timeout'],
  ['modelerrorexception', 'server'],
  ['modelstreamerrorexception', 'server'],
]);

/** All of these are a `ValidationException`. */
const KINDS_BY_WORDING: readonly [RegExp, FailureKind][] = [
  [/input is too long|input tokens exceeded|too many input tokens|maximum context length/i, 'context-length'],
  [/model identifier is invalid/i, 'no-model'],
  [/S3 ?(Location|object|URI).{0,200}(not found|does not exist)|specified key does not exist/i, 'stale-file'],
  [/reasoningContent/, 'stale-reasoning'],
  [/detected file MIME type|maximum document size|support the (image|video|audio|document) (content|field)/i, 'media'],
];

const NEEDS_PROFILE = /model ID (\S+) with on-demand throughput isn.t supported/i;

export function decodeError(status: number, headers: ReplyHeaders, text: string): ProviderFailure {
  const [exception = ''] = String(headers['x-amzn-errortype'] ?? parseObject(text)?.__type ?? '').split(':');
  const advice = retryAdvice({ 'retry-after-ms': headers['x-amz-retry-after'], ...headers });
  return toFailure(exception.slice(exception.indexOf('#') + 1), status, messageOf(text), advice);
}

/** The staging bucket answers in XML. */
export function decodeS3Error(status: number, headers: ReplyHeaders, text: string): ProviderFailure {
  const message = /<Message>([^<]*)/.exec(text)?.[1] ?? `HTTP ${status}`;
  const kind = text.includes('<Code>RequestTimeout<') ? 'timeout' : kindOfStatus(status);
  return new ProviderFailure(kind, `The staging bucket answered: ${message}`, retryAdvice(headers));
}

/** A frame of type `exception` or `error`. */
export function streamFailure(headers: ReadonlyMap<string, string>, payload: string): ProviderFailure {
  const exception = headers.get(':exception-type') ?? headers.get(':error-code') ?? '';
  return toFailure(exception, 500, headers.get(':error-message') ?? messageOf(payload), {});
}

function messageOf(text: string): string {
  const body = parseObject(text);
  return String(body?.message ?? body?.Message ?? text);
}

function toFailure(exception: string, status: number, message: string, advice: FailureDetails): ProviderFailure {
  const name = exception.toLowerCase();
  const kind = KINDS_BY_EXCEPTION.get(name) ?? kindOfStatus(status);
  if (kind !== 'invalid') {
    return new ProviderFailure(kind, message, name === 'modelerrorexception' ? { retryable: false } : advice);
  }
  const words = wordingOf(message);
  // We add no prefix ourselves, since it decides where in the world the data is processed.
  const bareId = NEEDS_PROFILE.exec(words)?.[1];
  if (bareId) {
    const wayOut = `Put the prefix of your geography before the id, as in us.${bareId}, or use global.${bareId}.`;
    return new ProviderFailure(kind, `It is served only through an inference profile. ${wayOut}`);
  }
  const precise = kindOfClaudeRefusal(words) ?? KINDS_BY_WORDING.find(([wording]) => wording.test(words))?.[1];
  return new ProviderFailure(precise ?? kind, message, { path: /messages\.\d+\.content\.[\w.]*\d/.exec(words)?.[0] });
}
