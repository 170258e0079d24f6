import type { PDFiumDocument, PDFiumLibrary } from '@hyzyla/pdfium';
import { GatewayError } from '../core/errors.js';

/** What the wrapper keeps private, and has no method for. */
interface DocumentInternals {
  module: { _FPDF_GetSecurityHandlerRevision(document: number): number };
  documentIdx: number;
}

let library: Promise<PDFiumLibrary> | undefined;

/** Opens a PDF for the length of `use`. pdfium blocks and leaks, so this belongs in a pool task. */
export async function withPdf<T>(bytes: Buffer, use: (document: PDFiumDocument) => T | Promise<T>): Promise<T> {
  library ??= import('@hyzyla/pdfium').then(({ PDFiumLibrary }) => PDFiumLibrary.init());
  const document = await (await library).loadDocument(bytes).catch(refuse);
  try {
    return await use(document);
  } finally {
    document.destroy();
  }
}

export function isEncrypted(document: PDFiumDocument): boolean {
  const { module, documentIdx } = document as unknown as DocumentInternals;
  return module._FPDF_GetSecurityHandlerRevision(documentIdx) !== -1;
}

function refuse(cause: Error): never {
  // A trap leaves the engine unusable. Passed on as it is, it retires the process.
  if (cause.name !== 'Error') throw cause;
  const message = /password|security/i.test(cause.message)
    ? 'The PDF is locked with a password or a certificate. Send an unlocked copy.'
    : 'The PDF is corrupt and does not open. Export it again.';
  throw new GatewayError('invalid_media', message, { cause });
}
