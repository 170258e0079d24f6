import { capAt, type KnownRefusal } from '../remedy.js';

const drop = (...fields: string[]): KnownRefusal['remedy'] => ({ kind: 'drop-field', fields });

export const GEMINI_REFUSALS: readonly KnownRefusal[] = [
  {
    wording: /Unknown name "(\w+)"(?: at '([^']{1,200})')?/g,
    source: 'client reports of `id` on Vertex, 2026',
    remedy: (matches) => ({ kind: 'drop-field', fields: matches.map(([, name, place = '']) => `${place}.${name}`) }),
  },
  {
    wording: /Thinking level is not supported for this model/i,
    source: 'client reports, 2026',
    remedy: drop('generationConfig.thinkingConfig.thinkingLevel'),
  },
  {
    wording: /Penalty is not enabled for/i,
    source: 'recalled',
    remedy: drop('generationConfig.presencePenalty', 'generationConfig.frequencyPenalty'),
  },
  {
    wording: /Thinking is not (?:enabled|supported)/i,
    source: 'recalled',
    remedy: drop('generationConfig.thinkingConfig'),
  },
  {
    wording: /does not support setting thinking_budget to 0|thinking_budget is out of range/i,
    source: 'client reports, and quoted in public code, 2026-12',
    remedy: drop('generationConfig.thinkingConfig.thinkingBudget'),
  },
  { wording: /Image input modality is not enabled/i, source: 'recalled', remedy: { kind: 'text-only' } },
  {
    wording: /exceeds the supported page limit of (\d+)/i,
    source: 'quoted in public code, 2026-12',
    remedy: capAt('pages'),
  },
  { wording: /\d+ images but the model only supports up to (\d+)/i, source: 'recalled', remedy: capAt('image-count') },
];
