import type { PDFiumDocument, PDFiumLibrary } from '@hyzyla/pdfium';
import { GatewayError } from '../../../core/errors.js';

/** pdfium's C interface, of which the wrapper covers little. Every argument and result is a number or an address. */
export type Pdfium = Record<`_${PdfiumFunction}`, (...args: number[]) => number> & {
  /** Replaced whenever the memory grows, so never keep it across a call. */
  HEAPU8: Uint8Array;
  wasmExports: {
    malloc(bytes: number): number;
    free(address: number): void;
    __indirect_function_table: { get(index: number): unknown; set(index: number, value: unknown): void };
  };
};

type PdfiumFunction =
  | `FPDF_${'LoadPage' | 'ClosePage' | 'GetPageWidthF' | 'GetPageHeightF' | 'RenderPageBitmap' | 'FFLDraw'}`
  | `FPDF_${'CreateNewDocument' | 'CloseDocument' | 'ImportPagesByIndex' | 'SaveAsCopy' | 'SetSandBoxPolicy'}`
  | `FPDF_${'GetSecurityHandlerRevision' | 'GetFormType'}`
  | `FORM_${'OnAfterLoadPage' | 'OnBeforeClosePage'}`
  | `FPDFAnnot_${'GetSubtype' | 'GetFlags' | 'GetStringValue' | 'IsChecked'}`
  | `FPDFAnnot_GetFormField${'Type' | 'Name' | 'AlternateName' | 'Value' | 'ExportValue'}`
  | `FPDFBitmap_${'CreateEx' | 'FillRect' | 'Destroy'}`
  | 'FPDFDoc_GetAttachmentCount'
  | `FPDFFormObj_${'CountObjects' | 'GetObject'}`
  | `FPDFPage_${'CountObjects' | 'GetObject' | 'GetAnnotCount' | 'GetAnnot' | 'CloseAnnot'}`
  | `FPDFPageObj_${'GetType' | 'GetBounds' | 'GetMatrix'}`
  | `FPDFPath_${'CountSegments' | 'GetPathSegment'}`
  | `FPDFPathSegment_${'GetPoint' | 'GetType'}`
  | `FPDFText_${'LoadPage' | 'ClosePage' | 'CountChars' | 'GetText' | 'HasUnicodeMapError'}`;

/** What the wrapper keeps private. */
interface DocumentInternals {
  module: Pdfium;
  documentIdx: number;
}

export interface OpenPage {
  pdfium: Pdfium;
  page: number;
  /** The handle of the document's form, or 0. */
  form: number;
  /** In points, after any turn. */
  width: number;
  height: number;
}

let library: Promise<PDFiumLibrary> | undefined;

/** Opens a PDF for the length of `use`. pdfium blocks and leaks, so this belongs in a converter process. */
export async function withPdf<T>(bytes: Buffer, use: (document: PDFiumDocument) => T | Promise<T>): Promise<T> {
  library ??= import('@hyzyla/pdfium').then(({ PDFiumLibrary }) => PDFiumLibrary.init());
  const document = await (await library).loadDocument(bytes).catch(refuse);
  try {
    return await use(document);
  } finally {
    document.destroy();
  }
}

export function internalsOf(document: PDFiumDocument): { pdfium: Pdfium; handle: number } {
  const { module, documentIdx } = document as unknown as DocumentInternals;
  return { pdfium: module, handle: documentIdx };
}

export function isEncrypted(document: PDFiumDocument): boolean {
  const { pdfium, handle } = internalsOf(document);
  return pdfium._FPDF_GetSecurityHandlerRevision(handle) !== -1;
}

/** Opens a page, counted from 1, for the length of `use`. A damaged page gives nothing. */
export function withPage<T>(document: PDFiumDocument, number: number, use: (page: OpenPage) => T): T | undefined {
  const { pdfium, handle } = internalsOf(document);
  const form = pdfium._FPDF_GetFormType(handle) ? document.initializeFormFields() : 0;
  const page = pdfium._FPDF_LoadPage(handle, number - 1);
  if (!page) return undefined;
  if (form) pdfium._FORM_OnAfterLoadPage(page, form);
  try {
    const [width, height] = [pdfium._FPDF_GetPageWidthF(page), pdfium._FPDF_GetPageHeightF(page)];
    return use({ pdfium, page, form, width, height });
  } finally {
    if (form) pdfium._FORM_OnBeforeClosePage(page, form);
    pdfium._FPDF_ClosePage(page);
  }
}

/** Lends `use` some of the engine's memory. `view` gives the bytes as they are at that moment, without a copy. */
export function withMemory<T>(pdfium: Pdfium, bytes: number, use: (address: number, view: () => Buffer) => T): T {
  const address = pdfium.wasmExports.malloc(bytes) >>> 0;
  if (!address) throw new GatewayError('media_too_large', 'The PDF needs more memory than there is. Split it.');
  try {
    return use(address, () => Buffer.from(pdfium.HEAPU8.buffer, address, bytes));
  } finally {
    pdfium.wasmExports.free(address);
  }
}

function refuse(cause: Error): never {
  // A trap leaves the engine unusable. Passed on as it is, it retires the process.
  if (cause.name !== 'Error') throw cause;
  const message = /password|security/i.test(cause.message)
    ? 'The PDF is locked with a password or a certificate. Send an unlocked copy.'
    : 'The PDF is corrupt and does not open. Export it again.';
  throw new GatewayError('invalid_media', message, { cause });
}
