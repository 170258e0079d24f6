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
  ['accessdeniedexception', 'forbidden'],
  ['unrecognizedclientexception', 'auth'],
  ['invalidsignatureexception', 'auth'],
  ['incompletesignatureexception', 'auth'],
  ['missingauthenticationtokenexception', 'auth'],
  ['expiredtokenexception', 'auth'],
  ['throttlingexception', 'rate-limit'],
  ['servicequotaexceededexception', 'rate-limit'],
  ['modelnotreadyexception', 'overloaded'],
  ['serviceunavailableexception', 'overloaded'],
  ['modeltimeoutexception', 'timeout'],
  ['modelerrorexception', 'server'],
  ['modelstreamerrorexception', 'server'],
]);

/**
 * Bedrock's own words, whatever the status. They are matched from the start, since a model's error may quote the
 * caller, who must not be able to pass for a failure of the operator's account.
 */
const KINDS_BY_OPENING: readonly [RegExp, FailureKind][] = [
  [/^(The security token included|The request signature we calculated|Signature (expired|not yet current))/i, 'auth'],
  [/^(Authentication failed|Invalid API Key|Bearer Token has expired|Missing Authentication Token)/i, 'auth'],
  [/^(Credential should be scoped|Authorization header (requires|is missing))/i, 'auth'],
  [/^Model access is denied due to INVALID_PAYMENT_INSTRUMENT/i, 'billing'],
  [/^(Access to [\w ]{1,40} models is not allowed|Model use case details have not been submitted)/i, 'forbidden'],
  // A 403, though it is the request's cache point that is at fault.
  [/^You invoked an unsupported model or your request did not allow prompt caching/i, 'invalid'],
];

/** All of these are a `ValidationException`. */
const KINDS_BY_WORDING: readonly [RegExp, FailureKind][] = [
  [/input is too long|input tokens exceeded|too many input tokens|maximum context length/i, 'context-length'],
  [/exceeds the context window|context_length_exceeded|prompt tokens \(\d+\) exceed/i, 'context-length'],
  [/model identifier is invalid/i, 'no-model'],
  [/S3 ?(Location|object|URI).{0,200}(not found|does not exist)|specified key does not exist/i, 'stale-file'],
  [/reasoningContent/, 'stale-reasoning'],
  [/detected file MIME type|maximum document size|support the (image|video|audio|document) (content|field)/i, 'media'],
  [/doesn.t support documents/i, 'media'],
];

/** Each family words the figures of an overflow its own way, and most give only some. */
const PROMPT_TOKENS =
  /(?:too long:|context limit:|request has|you requested|prompt contains(?: at least)?|resulted in|token count:|prompt tokens \() ?(\d+)/gi;
const TOKEN_LIMIT = /(?:\d(?: tokens)? >|context length is|model with|max input tokens:|model maximum \() ?(\d+)/i;
const BAD_S3_CREDENTIAL = /<Code>(InvalidAccessKeyId|SignatureDoesNotMatch|ExpiredToken|InvalidToken)</;

const NEEDS_PROFILE = /model ID (\S+) with on-demand throughput isn.t supported/i;

export function decodeError(status: number, headers: ReplyHeaders, text: string): ProviderFailure {
  const [exception = ''] = String(headers['x-amzn-errortype'] ?? parseObject(text)?.__type ?? '').split(':');
  const advice = retryAdvice({ 'retry-after-ms': headers['x-amz-retry-after'], ...headers });
  return toFailure(exception.slice(exception.indexOf('#') + 1), status, messageOf(text), advice);
}

/** The staging bucket answers in XML. */
export function decodeS3Error(status: number, headers: ReplyHeaders, text: string): ProviderFailure {
  const message = /<Message>([^<]*)/.exec(text)?.[1] ?? `HTTP ${status}`;
  const otherwise = text.includes('<Code>RequestTimeout<') ? 'timeout' : kindOfStatus(status);
  const kind = BAD_S3_CREDENTIAL.test(text) ? 'auth' : otherwise;
  return new ProviderFailure(kind, `The staging bucket answered: ${message}`, retryAdvice(headers));
}

/** A frame of type `exception` or `error`. */
export function streamFailure(headers: ReadonlyMap<string, string>, payload: string): ProviderFailure {
  const exception = headers.get(':exception-type') ?? headers.get(':error-code') ?? '';
  return toFailure(exception, 500, headers.get(':error-message') ?? messageOf(payload), { body: parseObject(payload) });
}

function messageOf(text: string): string {
  const body = parseObject(text);
  return String(body?.message ?? body?.Message ?? text);
}

function toFailure(exception: string, status: number, message: string, advice: FailureDetails): ProviderFailure {
  const name = exception.toLowerCase();
  const words = wordingOf(message);
  const kind = kindByWording(KINDS_BY_OPENING, words) ?? KINDS_BY_EXCEPTION.get(name) ?? kindOfStatus(status);
  if (kind !== 'invalid') {
    return new ProviderFailure(
      kind,
      message,
      name === 'modelerrorexception' ? { ...advice, retryable: false } : advice,
    );
  }
  // We add no prefix ourselves, since it decides where in the world the data is processed.
  const bareId = NEEDS_PROFILE.exec(words)?.[1];
  if (bareId) {
    const wayOut = `Put the prefix of your geography before the id, as in us.${bareId}, or use global.${bareId}.`;
    return new ProviderFailure(kind, `It is served only through an inference profile. ${wayOut}`);
  }
  const precise = kindOfClaudeRefusal(words) ?? kindByWording(KINDS_BY_WORDING, words) ?? kind;
  return new ProviderFailure(precise, message, {
    body: advice.body,
    path: /messages\.\d+\.content\.[\w.]*\d/.exec(words)?.[0],
    overflow: precise === 'context-length' ? overflowOf(words) : undefined,
  });
}

function kindByWording(kinds: readonly [RegExp, FailureKind][], words: string): FailureKind | undefined {
  return kinds.find(([wording]) => wording.test(words))?.[1];
}

function overflowOf(words: string): FailureDetails['overflow'] {
  // Where the requested output is counted too, the prompt's figure comes last.
  const tokens = Number([...words.matchAll(PROMPT_TOKENS)].at(-1)?.[1]) || undefined;
  const limit = Number(TOKEN_LIMIT.exec(words)?.[1]) || undefined;
  return tokens || limit ? { tokens, limit } : undefined;
}
