import { MB } from '../../core/units.js';
import { CLAUDE_REFUSALS } from '../anthropic/refusals.js';
import { capAt, dropNamed, type KnownRefusal } from '../remedy.js';

const PROBES = 'the live probes of stdapi-ai/stdapi.ai, 2026-09';

export const BEDROCK_REFUSALS: readonly KnownRefusal[] = [
  {
    wording: /output_config(?:\.format)?: Extra inputs are not permitted|doesn.t support the outputConfig field/,
    source: PROBES,
    remedy: { kind: 'setting', facts: { formats: { schema: 'prompt' } }, param: 'response_format' },
  },
  ...CLAUDE_REFUSALS,
  { wording: /doesn.t support the image content block/i, source: PROBES, remedy: { kind: 'text-only' } },
  {
    wording: /doesn.t support the image field for user messages/i,
    source: 'client reports of an image in a tool result, 2026',
    remedy: { kind: 'setting', facts: { tools: { resultMedia: [] } }, param: 'messages' },
  },
  {
    wording: /did not allow prompt caching|doesn.t support the cachePoint field/i,
    source: PROBES,
    remedy: { kind: 'setting', facts: { parameters: { cacheMarks: 0 } }, param: 'cache_control' },
  },
  {
    wording: /maximum tokens you requested exceeds the model limit of (\d+)/i,
    source: 'client reports, 2026',
    remedy: ([match]) => ({ kind: 'setting', facts: { maxOutputTokens: Number(match?.[1]) }, param: 'max_tokens' }),
  },
  { wording: /doesn.t support the ([\w.]+) field/g, source: PROBES, remedy: dropNamed },
  {
    wording: /extraneous key \[(\w+)\] is not permitted|Unknown parameter: '(\w+)'/g,
    source: PROBES,
    remedy: dropNamed,
  },
  {
    wording: /doesn.t support tool use in streaming mode/i,
    source: 'earendil-works/pi#3739',
    remedy: { kind: 'plain-call', streams: 'without-tools' },
  },
  {
    wording: /(?:doesn.t support|unsupported for) streaming/i,
    source: 'recalled',
    remedy: { kind: 'plain-call', streams: 'never' },
  },
  { wording: /image exceeds ([\d.]+) ?MB/i, source: 'recalled', remedy: capAt('image-bytes', (MB * 3) / 4) },
];
