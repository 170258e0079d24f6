import { childConverter, conversion } from '../../run/converter.js';
import type { Format } from '../format.js';
import { exampleText, type TextFacts } from '../text/facts.js';
import { planText, planUnpackedText } from '../text/plan.js';
import { previewText } from '../text/preview.js';
import { HTML_TYPES } from '../text/types.js';
import type { readPage } from './convert/page.js';
import { ALWAYS_SOURCE_BYTES } from './source-limits.js';

const READ_PAGE = childConverter<typeof readPage>({
  name: 'readPage',
  module: new URL('./convert/page.js', import.meta.url),
  produces: 'Markdown and pictures',
});

const needsReading = ({ isFetchedPage, hasInlineFiles, bytes }: TextFacts): boolean =>
  isFetchedPage || hasInlineFiles || bytes > ALWAYS_SOURCE_BYTES;

/** HTML: a page to read, or source code. The text format detects it. */
export const webFormat: Format<TextFacts> = {
  types: HTML_TYPES,
  detectors: [],
  unpack: (facts, { limits }) => (needsReading(facts) ? conversion(READ_PAGE, { facts, limits }) : undefined),
  plan: (file, ...rest) => (needsReading(file.facts) ? planUnpackedText : planText)(file, ...rest),
  preview: previewText,
  examples: {
    html: exampleText('text/html'),
    'web page': { ...exampleText('text/html'), isFetchedPage: true },
  },
};
