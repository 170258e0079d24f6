import type { FinishReason } from '../../core/events.js';
import { type FailureKind, ProviderFailure } from '../failure.js';

export interface Ending {
  reason: string;
  message?: string;
}

const FILTERED = [
  'SAFETY',
  'RECITATION',
  'LANGUAGE',
  'BLOCKLIST',
  'PROHIBITED_CONTENT',
  'SPII',
  'MODEL_ARMOR',
  'ESCALATION',
  'IMAGE_SAFETY',
  'IMAGE_PROHIBITED_CONTENT',
  'IMAGE_RECITATION',
];
const FINISHES = new Map<string, FinishReason>([
  ['STOP', 'stop'],
  ['MAX_TOKENS', 'length'],
  ['CONTINUATION', 'length'],
  ...FILTERED.map((reason) => [reason, 'content_filter'] as const),
]);
const FAILURES = new Map<string, FailureKind>([
  ['MALFORMED_FUNCTION_CALL', 'server'],
  ['MALFORMED_RESPONSE', 'server'],
  ['UNEXPECTED_TOOL_CALL', 'server'],
  ['TOO_MANY_TOOL_CALLS', 'server'],
  ['MISSING_THOUGHT_SIGNATURE', 'stale-reasoning'],
  ['PUP_LIMITED_DISABLED', 'forbidden'],
]);
/** After `NO_IMAGE`, the text is the model's whole answer. The other two are Google stopping it for its own reasons. */
const AFTER_CONTENT = new Map<string, FinishReason>([
  ['NO_IMAGE', 'stop'],
  ['OTHER', 'content_filter'],
  ['IMAGE_OTHER', 'content_filter'],
]);

/** Any other ending leaves the content incomplete, and with no content it is a failure. */
export function finishOf({ reason, message }: Ending, hasContent: boolean): FinishReason {
  const finish = FINISHES.get(reason);
  if (finish) return finish;
  const stated = message ? `${reason}: ${message}` : reason;
  const failure = FAILURES.get(reason);
  if (failure) throw new ProviderFailure(failure, stated);
  if (hasContent) return AFTER_CONTENT.get(reason) ?? 'length';
  // The call was billed, and the same prompt is likely to end the same way.
  throw new ProviderFailure('server', `The model stopped without an answer (${stated}).`, { retryable: false });
}
