import { MB } from '../../core/units.js';
import { CLAUDE_REFUSALS } from '../anthropic/refusals.js';
import { capAt, dropNamed, type KnownRefusal } from '../remedy.js';

export const BEDROCK_REFUSALS: readonly KnownRefusal[] = [
  ...CLAUDE_REFUSALS,
  { wording: /doesn.t support the image (?:content block|field)/i, source: 'recalled', remedy: { kind: 'text-only' } },
  {
    wording: /doesn.t support the ([\w.]+) field/g,
    source: 'client reports of temperature, 2026',
    remedy: dropNamed,
  },
  { wording: /extraneous key \[(\w+)\] is not permitted/g, source: 'recalled', remedy: dropNamed },
  {
    wording: /doesn.t support tool use in streaming mode/i,
    source: 'recalled',
    remedy: { kind: 'plain-call', streams: 'without-tools' },
  },
  {
    wording: /(?:doesn.t support|unsupported for) streaming/i,
    source: 'recalled',
    remedy: { kind: 'plain-call', streams: 'never' },
  },
  { wording: /image exceeds ([\d.]+) ?MB/i, source: 'recalled', remedy: capAt('image-bytes', (MB * 3) / 4) },
];
