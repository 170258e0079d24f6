import type { ProviderSettings } from '../config/provider-settings.js';
import { ANTHROPIC_REFUSALS } from './anthropic/refusals.js';
import { BEDROCK_REFUSALS } from './bedrock/refusals.js';
import { COHERE_REFUSALS } from './cohere/refusals.js';
import { errorObjectOf, type ProviderFailure, wordingOf } from './failure.js';
import { GEMINI_REFUSALS } from './gemini/refusals.js';
import { MISTRAL_REFUSALS } from './mistral/refusals.js';
import { COMPATIBLE_REFUSALS, OPENAI_REFUSALS } from './openai/refusals.js';
import type { KnownRefusal, Remedy } from './remedy.js';
import { XAI_REFUSALS } from './xai/refusals.js';

const REFUSALS: Readonly<Record<ProviderSettings['type'], readonly KnownRefusal[]>> = {
  anthropic: ANTHROPIC_REFUSALS,
  azure: OPENAI_REFUSALS,
  bedrock: BEDROCK_REFUSALS,
  cohere: COHERE_REFUSALS,
  gemini: GEMINI_REFUSALS,
  mistral: MISTRAL_REFUSALS,
  openai: OPENAI_REFUSALS,
  // Such a server may stand before any vendor, and pass its refusals on.
  'openai-compatible': [...COMPATIBLE_REFUSALS, ...ANTHROPIC_REFUSALS],
  vertex: GEMINI_REFUSALS,
  xai: XAI_REFUSALS,
};

/** The remedies that a refusal names, in the order of the provider's list. */
export function findRemedies(type: ProviderSettings['type'], failure: ProviderFailure): Remedy[] {
  const error = errorObjectOf(failure);
  const text = `${wordingOf(failure.message)}\n${wordingOf(JSON.stringify(error.details ?? ''))}`;
  return REFUSALS[type].flatMap(({ wording, remedy }) => {
    const matches = wording.global
      ? [...text.matchAll(wording)]
      : [wording.exec(text)].filter((match) => match !== null);
    if (matches.length === 0) return [];
    return (typeof remedy === 'function' ? remedy(matches, error) : remedy) ?? [];
  });
}
