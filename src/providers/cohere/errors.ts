import { parseObject } from '../../core/json.js';
import { type FailureKind, kindOfStatus, ProviderFailure, retryAdvice } from '../failure.js';
import type { ReplyHeaders } from '../headers.js';

const BAD_TOKEN = 498;

export function decodeError(status: number, headers: ReplyHeaders, text: string): ProviderFailure {
  const message = String(parseObject(text)?.message ?? text);
  return new ProviderFailure(kindOf(status, message), message, retryAdvice(headers));
}

function kindOf(status: number, message: string): FailureKind {
  if (status === BAD_TOKEN) return 'auth';
  // The same opening words are used for an output limit that is too high.
  if (status === 400 && /too many tokens(?!: max.tokens)/i.test(message)) return 'context-length';
  return kindOfStatus(status);
}
