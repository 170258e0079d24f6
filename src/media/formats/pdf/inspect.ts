import type { PDFiumDocument } from '@hyzyla/pdfium';
import { shownPath } from '../member-list.js';
import { corrupt, hasText, truncated } from '../reader.js';
import { eachAttachment } from './attachments.js';
import { internalsOf, isEncrypted, withPdf } from './engine.js';
import type { PdfFacts } from './facts.js';
import { objectStreams } from './object-streams.js';

const RARE_FILTERS = ['JBIG2Decode', 'JPXDecode'];
const DYNAMIC_FORM = 2;
const MAX_NAMED = 20;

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
      ...besidePages(document, input),
    };
  });
}

function besidePages(
  document: PDFiumDocument,
  input: Buffer,
): Pick<PdfFacts, 'attachments' | 'isDynamicForm' | 'hasScripts'> {
  const { pdfium, handle } = internalsOf(document);
  const encrypted = isEncrypted(document);
  const sources = encrypted ? [input] : [input, ...objectStreams(input)];
  const mentions = (name: string): boolean => sources.some((source) => source.includes(name));
  const attachments = { count: 0, names: [] as string[], arePinned: false };
  const mayHavePinned = mentions('/FileAttachment') || (encrypted && mentions('/EmbeddedFile'));
  eachAttachment(document, mayHavePinned, (name, _, isPinned) => {
    if (attachments.count++ < MAX_NAMED) attachments.names.push(shownPath(name));
    attachments.arePinned ||= isPinned;
  });
  const hasScripts = pdfium.FPDFDoc_GetJavaScriptActionCount(handle) > 0 || sources.some(hasScriptAction);
  return {
    ...(attachments.count > 0 && { attachments }),
    ...(pdfium.FPDF_GetFormType(handle) === DYNAMIC_FORM && { isDynamicForm: true }),
    ...(hasScripts && { hasScripts }),
  };
}

/** The name alone also heads a list of scripts that may be empty, and occurs in the addresses of links. */
function hasScriptAction(source: Buffer): boolean {
  for (let at = source.indexOf('/JavaScript'); at >= 0; at = source.indexOf('/JavaScript', at + 1)) {
    if (/\/S\s*$/.test(source.toString('latin1', Math.max(at - 8, 0), at))) return true;
  }
  return false;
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
