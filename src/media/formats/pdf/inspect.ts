import { corrupt, hasText, truncated } from '../reader.js';
import { isEncrypted, withPdf } from './engine.js';
import type { PdfFacts } from './facts.js';

const RARE_FILTERS = ['JBIG2Decode', 'JPXDecode'];

/** Runs in a converter process. */
export async function inspectPdf(input: Buffer): Promise<PdfFacts> {
  // pdfium would open what is left of a file that was cut off, and the rest would be lost in silence.
  const lastObject = input.lastIndexOf('endobj');
  if (!['startxref', 'trailer', '%%EOF'].some((ending) => input.includes(ending, lastObject + 1)))
    throw truncated('PDF');
  return withPdf(input, (document) => {
    const pages = document.getPageCount();
    if (pages < 1) throw corrupt('PDF', 'it has no pages');
    return {
      kind: 'pdf',
      mime: 'application/pdf',
      bytes: input.length,
      pages,
      encrypted: isEncrypted(document),
      filters: rareFilters(input),
    };
  });
}

/** The dictionary of a stream is never compressed or encrypted, so the names of its filters are in plain sight. */
function rareFilters(input: Buffer): string[] {
  const found = new Set<string>();
  // One search for what they start with is several times faster than a search for each.
  for (let at = input.indexOf('/J'); at >= 0; at = input.indexOf('/J', at + 2)) {
    for (const filter of RARE_FILTERS) if (hasText(input, at + 1, filter)) found.add(filter);
  }
  return RARE_FILTERS.filter((filter) => found.has(filter));
}
