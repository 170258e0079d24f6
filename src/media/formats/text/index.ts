import { childConverter, conversion } from '../../run/converter.js';
import type { Format } from '../format.js';
import { exampleText, type TextFacts } from './facts.js';
import type { unpackInlineFiles } from './inline/unpack.js';
import { inspectText, sniffText, textSampleOf } from './inspect.js';
import { planText, planUnpackedText } from './plan.js';
import { previewText } from './preview.js';
import { PLAIN_TYPES } from './types.js';

const UNPACK_INLINE_FILES = childConverter<typeof unpackInlineFiles>({
  name: 'unpackInlineFiles',
  module: new URL('./inline/unpack.js', import.meta.url),
  produces: 'text and pictures',
});

/** Prose, code, markup and tables, in any encoding. Its detector also finds HTML, which the web format then reads. */
export const textFormat: Format<TextFacts> = {
  types: PLAIN_TYPES,
  detectors: [
    {
      evidence: 'text',
      matches: async (file) => (await textSampleOf(file)) !== undefined,
      inspect: inspectText,
      sniff: sniffText,
    },
  ],
  unpack: (facts, { limits }) =>
    facts.hasInlineFiles ? conversion(UNPACK_INLINE_FILES, { facts, limits }) : undefined,
  plan: (file, ...rest) => (file.facts.hasInlineFiles ? planUnpackedText : planText)(file, ...rest),
  preview: previewText,
  examples: { txt: exampleText('text/plain'), csv: exampleText('text/csv'), json: exampleText('application/json') },
};
