import { dropNamed, type KnownRefusal } from '../remedy.js';

export const COHERE_REFUSALS: readonly KnownRefusal[] = [
  { wording: /strict_tools/, source: 'recalled', remedy: { kind: 'drop-strict' } },
  {
    wording: /unknown field: parameter '(\w+)' is not a valid field/g,
    source: 'OpenRouterTeam/openrouter-examples#71',
    remedy: dropNamed,
  },
  {
    wording: /image content is not supported for this model/i,
    source: 'quoted in public code, 2026-12',
    remedy: { kind: 'text-only' },
  },
];
