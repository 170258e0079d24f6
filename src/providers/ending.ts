import type { FinishReason } from '../core/events.js';
import { ProviderFailure } from './failure.js';

const MAX_WORD_CHARS = 64;

/**
 * For a stop reason that we do not know, or none. Nothing shows that a reply with an unknown reason is whole, so it
 * counts as cut short. With no content either, it is a failure.
 */
export function unknownEnding(word: unknown, hasContent: boolean): FinishReason {
  if (hasContent) return word ? 'length' : 'stop';
  const reason = word ? `the reason ${JSON.stringify(String(word).slice(0, MAX_WORD_CHARS))}` : 'no reason';
  throw new ProviderFailure('server', `The reply ended with no content and ${reason}.`);
}
