import type { PDFiumDocument } from '@hyzyla/pdfium';
import { eachAnnotation, internalsOf, readString, withPage } from './engine.js';

const FILE_ATTACHMENT = 17;

/**
 * Calls `use` with each embedded file: the document's own, which include those of a portfolio, and with `searchesPages`
 * those pinned to its pages. That opens every page.
 */
export function eachAttachment(
  document: PDFiumDocument,
  searchesPages: boolean,
  use: (name: string, attachment: number, isPinned: boolean) => void,
): void {
  const { pdfium, handle } = internalsOf(document);
  const seen = new Set<number>();
  const visit = (attachment: number, isPinned: boolean): void => {
    if (!attachment || seen.has(attachment)) return;
    seen.add(attachment);
    use(
      readString(pdfium, (at, bytes) => pdfium.FPDFAttachment_GetName(attachment, at, bytes)),
      attachment,
      isPinned,
    );
  };
  const count = pdfium.FPDFDoc_GetAttachmentCount(handle);
  for (let index = 0; index < count; index++) visit(pdfium.FPDFDoc_GetAttachment(handle, index), false);
  for (let number = 1; searchesPages && number <= document.getPageCount(); number++) {
    withPage(document, number, (open) =>
      eachAnnotation(open, (annotation, subtype) => {
        if (subtype === FILE_ATTACHMENT) visit(pdfium.FPDFAnnot_GetFileAttachment(annotation), true);
      }),
    );
  }
}
