import { EXTRA_FIELD_REFUSALS } from '../openai/refusals.js';
import { capAt, dropNamed, type KnownRefusal } from '../remedy.js';

export const MISTRAL_REFUSALS: readonly KnownRefusal[] = [
  ...EXTRA_FIELD_REFUSALS,
  {
    wording: /Unexpected role 'user' after role 'tool'/,
    source: 'client reports, 2026',
    remedy: { kind: 'setting', facts: { turns: { userAfterTool: false } }, param: 'messages' },
  },
  { wording: /Image input is not enabled for this model/i, source: 'recalled', remedy: { kind: 'text-only' } },
  {
    wording: /^(\w+) (?:is|are) not enabled for this model/gi,
    source: 'recorded by 0xPlaygrounds/rig, 2026',
    remedy: dropNamed,
  },
  {
    wording: /number of images exceeds the maximum allowed of (\d+)/i,
    source: 'recalled',
    remedy: capAt('image-count'),
  },
];
