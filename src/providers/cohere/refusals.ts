import { dropNamed, type KnownRefusal } from '../remedy.js';

export const COHERE_REFUSALS: readonly KnownRefusal[] = [
  { wording: /strict_tools/, source: 'one report, on minItems and minLength', remedy: { kind: 'drop-strict' } },
  { wording: /unknown field: parameter '(\w+)' is not a valid field/g, source: 'recalled', remedy: dropNamed },
  { wording: /image content is not supported for this model/i, source: 'recalled', remedy: { kind: 'text-only' } },
];
