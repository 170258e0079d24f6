import { childConverter } from '../../run/converter.js';
import type { firstPages } from './convert/first-pages.js';
import type { pdfToText } from './convert/to-text.js';
import type { trimPdf } from './convert/trim.js';
import type { unpackPdf } from './convert/unpack.js';

export const TRIM_PDF = childConverter<typeof trimPdf>({
  name: 'trimPdf',
  module: new URL('./convert/trim.js', import.meta.url),
  produces: 'rewritten PDF',
});

export const PDF_TO_TEXT = childConverter<typeof pdfToText>({
  name: 'pdfToText',
  module: new URL('./convert/to-text.js', import.meta.url),
  produces: 'text and page images',
});

export const UNPACK_PDF = childConverter<typeof unpackPdf>({
  name: 'unpackPdf',
  module: new URL('./convert/unpack.js', import.meta.url),
  produces: 'embedded files',
});

export const FIRST_PAGES = childConverter<typeof firstPages>({
  name: 'firstPages',
  module: new URL('./convert/first-pages.js', import.meta.url),
  produces: 'page images',
});
