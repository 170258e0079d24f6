import { dropNamed, type KnownRefusal } from '../remedy.js';

export const XAI_REFUSALS: readonly KnownRefusal[] = [
  {
    wording: /(?:does not support parameter|Argument not supported(?: on this model)?:) (\w+)/g,
    source: 'client reports of presence_penalty, 2026',
    remedy: dropNamed,
  },
  {
    wording: /File content is not supported on \/v1\/chat\/completions/i,
    source: 'client reports, 2026',
    remedy: { kind: 'endpoint', endpoint: '/responses', trait: 'documentsOnResponses' },
  },
  { wording: /Image inputs are not supported by this model/i, source: 'recalled', remedy: { kind: 'text-only' } },
];
