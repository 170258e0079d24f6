import type { PdfFacts } from '../facts.js';
import { isEncrypted, withPdf } from '../pdf-engine.js';
import { corrupt, truncated } from './reader.js';

const RARE_FILTERS = ['JBIG2Decode', 'JPXDecode'];

/** A pool task. */
export async function inspectPdf(input: Buffer): Promise<PdfFacts> {
  // pdfium would open what is left of a file that was cut off, and the rest would be lost in silence.
  const lastObject = input.lastIndexOf('endobj');
  if (!['startxref', 'trailer', '%%EOF'].some((ending) => input.includes(ending, lastObject + 1)))
    throw truncated('PDF');
  return withPdf(input, (document) => {
    const pages = document.getPageCount();
    if (pages < 1) throw corrupt('PDF', 'it has no pages');
    // The dictionary of a stream is never compressed or encrypted, so the names of its filters are in plain sight.
    const filters = RARE_FILTERS.filter((filter) => input.includes(`/${filter}`));
    return {
      kind: 'pdf',
      mime: 'application/pdf',
      bytes: input.length,
      pages,
      encrypted: isEncrypted(document),
      filters,
    };
  });
}
