import type { ChatRequest } from '../../core/conversation.js';
import { type ErrorCode, GatewayError } from '../../core/errors.js';
import type { MediaPart } from '../../core/media.js';
import { Splice } from '../../core/spliced-json.js';
import { type FailureKind, isAboutAccess, type ProviderFailure } from '../../providers/failure.js';
import type { Target } from '../routing/target.js';

const MAX_MESSAGE_LENGTH = 600;

const OUTCOMES: Readonly<Record<FailureKind, [ErrorCode, string]>> = {
  invalid: ['invalid_request', 'refused the request'],
  media: ['invalid_media', 'refused a file'],
  'context-length': ['context_length_exceeded', 'found the prompt too long'],
  'too-large': ['request_too_large', 'found the request too large'],
  'no-model': ['model_not_found', 'was not found at its provider'],
  auth: ['upstream_error', "refused the gateway's credentials"],
  forbidden: ['upstream_error', 'refused the gateway access'],
  billing: ['upstream_error', "refused the gateway's account"],
  'rate-limit': ['rate_limit_exceeded', 'is rate limited'],
  overloaded: ['overloaded', 'is overloaded'],
  timeout: ['upstream_timeout', 'timed out'],
  server: ['upstream_error', 'failed'],
  'stale-file': ['upstream_error', 'lost a file that was uploaded to it'],
  'stale-reasoning': ['invalid_request', 'refused the replayed reasoning'],
};

const CALLERS_KEY_REFUSED: [ErrorCode, string] = ['invalid_api_key', 'refused the key in x-modalgate-provider-key'];

/** What was sent, to find the caller's part from the provider's complaint. */
export interface Sent {
  request: ChatRequest;
  body: object;
}

/** A provider's failure as the caller sees it. */
export function upstreamError(failure: ProviderFailure, target: Target, sent: Sent): GatewayError {
  const isCallersKey = isAboutAccess(failure) && target.account.callerKey;
  const [code, outcome] = isCallersKey ? CALLERS_KEY_REFUSED : OUTCOMES[failure.kind];
  // Providers quote part of a bad key.
  const words = isAboutAccess(failure) ? '' : cleanMessage(failure.message, secretsOf(target));
  const status = failure.status ? ` (HTTP ${failure.status})` : '';
  const message = `${target.id} ${outcome}${status}${words ? `: ${words}` : '.'}`;
  const error = new GatewayError(code, message, {
    retryAfterMs: failure.retryAfterMs,
    isFinal: !failure.retryable,
    cause: failure,
  });
  const param = failure.param ?? blamedPart(failure, sent)?.param;
  return param ? error.at(param) : error;
}

function secretsOf({ account }: Target): string[] {
  const isSecret = (name: string): boolean => /key|token/i.test(name);
  const { headers = {}, ...settings } = account.settings;
  const values = Object.entries(settings).flatMap(([name, value]) => (isSecret(name) ? String(value) : []));
  return [...values, ...Object.values(headers), account.callerKey ?? ''].filter((secret) => secret.length >= 4);
}

/** A provider may echo the request: its media, its signed URLs and our key. */
function cleanMessage(message: string, secrets: string[]): string {
  let text = secrets
    .reduce((rest, secret) => rest.replaceAll(secret, '[key]'), message)
    .slice(0, 8 * MAX_MESSAGE_LENGTH);
  if (/^\s*<(!doctype|html)/i.test(text)) text = /<title>([^<]*)/i.exec(text)?.[1] ?? 'an HTML page';
  text = text
    .replace(/(https?:\/\/[^\s?"']+)\?[^\s"']*/g, '$1')
    .replace(/[A-Za-z0-9+/\\]{48,}={0,2}|(?<=base64,)[\w+/\\=-]+/g, '[data]')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim();
  return text.length > MAX_MESSAGE_LENGTH ? `${text.slice(0, MAX_MESSAGE_LENGTH)}...` : text;
}

function blamedPart({ kind, path }: ProviderFailure, { request, body }: Sent): MediaPart | undefined {
  const parts = request.messages.flatMap((message) =>
    message.parts.flatMap((part) => (part.type === 'media' ? part : [])),
  );
  const named = path && nodeAt(body, path);
  const leaves = named && parts.length > 0 ? leavesOf(named) : undefined;
  const suspects = leaves ? parts.filter((part) => leaves.has(sourceOf(part))) : kind === 'media' ? parts : [];
  return new Set(suspects.map((part) => part.param)).size === 1 ? suspects[0] : undefined;
}

/** The deepest node along a path such as `messages[0].content.1.image`, whose last steps may not exist. */
function nodeAt(body: object, path: string): unknown {
  let node: unknown;
  for (const key of path.match(/\w+/g) ?? []) {
    const child = ((node ?? body) as Record<string, unknown>)[key];
    if (typeof child !== 'object' || child === null) break;
    node = child;
  }
  return node;
}

/** The strings and payloads under a node. */
function leavesOf(node: unknown, leaves = new Set<unknown>()): Set<unknown> {
  if (node instanceof Splice) leaves.add(node.payload);
  else if (typeof node === 'string') leaves.add(node);
  else if (typeof node === 'object' && node !== null) for (const child of Object.values(node)) leavesOf(child, leaves);
  return leaves;
}

function sourceOf({ delivery }: MediaPart): unknown {
  if (delivery.via === 'inline') return delivery.payload;
  return delivery.via === 'upload' ? delivery.id : delivery.uri;
}
