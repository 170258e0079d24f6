import type { ChatRequest } from '../../core/conversation.js';
import { type ErrorCode, type ErrorDetails, GatewayError } from '../../core/errors.js';
import { isObject } from '../../core/json.js';
import type { MediaPart } from '../../core/media.js';
import { Splice } from '../../core/spliced-json.js';
import { errorObjectOf, type FailureKind, isAboutAccess, type ProviderFailure } from '../../providers/failure.js';
import type { Target } from '../routing/target.js';
import { cleanFields, cleanWords } from './clean-failure.js';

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

/** Clients recover on these, and ours would say only `invalid_request`. */
const RELAYED_CODES: ReadonlySet<unknown> = new Set([
  'content_filter',
  'content_policy_violation',
  'invalid_prompt',
  'json_validate_failed',
  'previous_response_not_found',
  'tool_use_failed',
]);

const CALLERS_KEY_REFUSED: [ErrorCode, string] = ['invalid_api_key', 'refused the key in x-modalgate-provider-key'];

/** What was sent, to find the caller's part from the provider's complaint. */
export interface Sent {
  request: ChatRequest;
  body: object;
  /** Whether the provider answered in the caller's dialect. */
  isSameDialect?: boolean;
}

/** A provider's failure as the caller sees it. */
export function upstreamError(failure: ProviderFailure, target: Target, sent: Sent): GatewayError {
  const isCallersKey = isAboutAccess(failure) && target.account.callerKey;
  const [code, outcome] = isCallersKey ? CALLERS_KEY_REFUSED : OUTCOMES[failure.kind];
  // What is wrong with the gateway's own account is for its operator.
  const isOperators = isAboutAccess(failure) && !isCallersKey;
  const words = isOperators ? '' : cleanWords(failure, target);
  const status = failure.status ? ` (HTTP ${failure.status})` : '';
  let message = `${target.id} ${outcome}${status}${words ? `: ${words}` : '.'}`;
  if (isOperators) message += " The gateway's log has the provider's reason.";
  if (failure.kind === 'context-length' && sent.request.dialect === 'messages')
    message = asClaudeSaysIt(failure, message);
  const error = new GatewayError(code, message, {
    retryAfterMs: failure.retryAfterMs,
    isFinal: !failure.retryable,
    cause: failure,
    ...(isAboutAccess(failure) || failure.kind === 'billing' ? undefined : providerFields(failure, target, sent)),
  });
  const param = failure.param ?? blamedPart(failure, sent)?.param;
  if (!param) return error;
  // The provider's place is in the body that it got, and ours is in the caller's.
  delete error.fields?.param;
  return error.at(param);
}

/** Claude Code compacts its conversation on these words, and reads the figures from them. */
function asClaudeSaysIt({ overflow = {} }: ProviderFailure, message: string): string {
  const figures = overflow.tokens && overflow.limit ? `: ${overflow.tokens} tokens > ${overflow.limit} maximum` : '';
  return `prompt is too long${figures}. ${message}`;
}

/** The members of the provider's error. Those that ours has too get the prefix `provider_`, unless they are relayed. */
function providerFields(failure: ProviderFailure, target: Target, { isSameDialect }: Sent): ErrorDetails {
  if (!failure.body) return {};
  const { message: _, error: _text, code, type, param, ...fields } = cleanFields(errorObjectOf(failure), target);
  const isRelayed = isSameDialect && failure.kind === 'invalid';
  if (code != null) fields[isRelayed && RELAYED_CODES.has(code) ? 'code' : 'provider_code'] = code;
  if (param != null) fields[isRelayed && typeof param === 'string' ? 'param' : 'provider_param'] = param;
  if (type != null) fields.provider_type = type;
  const { error, ...beside } = failure.body;
  return {
    fields,
    envelope: isSameDialect && isObject(error) ? cleanFields(beside, target) : undefined,
    status: isRelayed && failure.status === 404 ? 404 : undefined,
  };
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
