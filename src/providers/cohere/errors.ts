import { parseObject } from '../../core/json.js';
import { type FailureDetails, kindOfStatus, ProviderFailure, retryAdvice, wordingOf } from '../failure.js';
import type { ReplyHeaders } from '../headers.js';

const BAD_TOKEN = 498;

export function decodeError(status: number, headers: ReplyHeaders, text: string): ProviderFailure {
  const message = String(parseObject(text)?.message ?? text);
  const wording = wordingOf(message);
  const advice = retryAdvice(headers);
  // The same opening words are used for an output limit that is too high.
  if (status === 400 && /too many tokens(?!: max.tokens)/i.test(wording)) {
    return new ProviderFailure('context-length', message, { ...advice, overflow: overflowIn(wording) });
  }
  const isBadKey = status === BAD_TOKEN || (status === 403 && /invalid api (token|key)/i.test(wording));
  return new ProviderFailure(isBadKey ? 'auth' : kindOfStatus(status), message, advice);
}

/** "size limit exceeded by 25836 tokens. ... The limit for this model is 288000 tokens." */
function overflowIn(wording: string): FailureDetails['overflow'] {
  const figure = (pattern: RegExp): number | undefined => Number(pattern.exec(wording)?.[1]) || undefined;
  const limit = figure(/(?:limit for this model is|cannot exceed) (\d+)/);
  const excess = figure(/exceeded by (\d+)/);
  return limit ? { tokens: excess ? limit + excess : figure(/received (\d+)/), limit } : undefined;
}
