import type { PDFiumDocument, PDFiumLibrary } from '@hyzyla/pdfium';
import { GatewayError } from '../../../core/errors.js';

/** pdfium's C interface, of which the wrapper covers little. Every argument and result is a number or an address. */
export type Pdfium = Record<PdfiumFunction, (...args: number[]) => number> & {
  /** Its buffer is replaced whenever it grows, so never keep that across a call that allocates. */
  memory: { buffer: ArrayBuffer };
  malloc(bytes: number): number;
  free(address: number): void;
  __indirect_function_table: { get(index: number): unknown; set(index: number, value: unknown): void };
};

type PdfiumFunction =
  | `FPDF_${'LoadPage' | 'ClosePage' | 'GetPageWidthF' | 'GetPageHeightF' | 'RenderPageBitmap' | 'FFLDraw'}`
  | `FPDF_${'CreateNewDocument' | 'CloseDocument' | 'ImportPagesByIndex' | 'SaveAsCopy' | 'SetSandBoxPolicy'}`
  | `FPDF_${'GetSecurityHandlerRevision' | 'GetFormType' | 'GetPageBoundingBox'}`
  | `FPDF_GetXFAPacket${'Count' | 'Content'}`
  | `FORM_${'OnAfterLoadPage' | 'OnBeforeClosePage'}`
  | `FPDFAction_Get${'URIPath' | 'FilePath'}`
  | `FPDFAnnot_${'GetSubtype' | 'GetFlags' | 'GetStringValue' | 'IsChecked' | 'GetRect' | 'GetLink'}`
  | `FPDFAnnot_${'CountAttachmentPoints' | 'GetAttachmentPoints' | 'GetFileAttachment'}`
  | `FPDFAnnot_${'GetOptionCount' | 'GetOptionLabel' | 'IsOptionSelected'}`
  | `FPDFAnnot_GetFormField${'Type' | 'Name' | 'AlternateName' | 'Value' | 'ExportValue'}`
  | `FPDFAttachment_Get${'Name' | 'File'}`
  | `FPDFBitmap_${'CreateEx' | 'FillRect' | 'Destroy'}`
  | `FPDFDoc_Get${'AttachmentCount' | 'Attachment' | 'JavaScriptActionCount'}`
  | 'FPDFFont_GetBaseFontName'
  | `FPDFFormObj_${'CountObjects' | 'GetObject'}`
  | 'FPDFLink_GetAction'
  | `FPDFPage_${'CountObjects' | 'GetObject' | 'GetAnnotCount' | 'GetAnnot' | 'CloseAnnot' | 'GetRotation'}`
  | `FPDFPageObj_${'GetType' | 'GetBounds' | 'GetMatrix' | 'GetFillColor' | 'GetStrokeColor' | 'CountMarks' | 'GetMark'}`
  | 'FPDFPageObjMark_GetName'
  | `FPDFPath_${'CountSegments' | 'GetPathSegment' | 'GetDrawMode'}`
  | `FPDFPathSegment_${'GetPoint' | 'GetType'}`
  | `FPDFText_${'LoadPage' | 'ClosePage' | 'CountChars' | 'GetText' | 'HasUnicodeMapError' | 'GetUnicode'}`
  | `FPDFText_${'GetTextObject' | 'GetLooseCharBox' | 'GetCharOrigin' | 'GetMatrix' | 'GetFontSize' | 'IsGenerated'}`
  | `FPDFTextObj_Get${'Font' | 'TextRenderMode'}`;

/** What the wrapper keeps private. */
interface DocumentInternals {
  /** The module's own functions wrap these in checks, which cost more than a call for one character does. */
  module: { wasmExports: Pdfium };
  documentIdx: number;
}

export interface OpenPage {
  pdfium: Pdfium;
  document: number;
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
  return { pdfium: module.wasmExports, handle: documentIdx };
}

export function isEncrypted(document: PDFiumDocument): boolean {
  const { pdfium, handle } = internalsOf(document);
  return pdfium.FPDF_GetSecurityHandlerRevision(handle) !== -1;
}

/** Opens a page, counted from 1, for the length of `use`. A damaged page gives nothing. */
export function withPage<T>(document: PDFiumDocument, number: number, use: (page: OpenPage) => T): T | undefined {
  const { pdfium, handle } = internalsOf(document);
  const form = pdfium.FPDF_GetFormType(handle) ? document.initializeFormFields() : 0;
  const page = pdfium.FPDF_LoadPage(handle, number - 1);
  if (!page) return undefined;
  if (form) pdfium.FORM_OnAfterLoadPage(page, form);
  try {
    const [width, height] = [pdfium.FPDF_GetPageWidthF(page), pdfium.FPDF_GetPageHeightF(page)];
    return use({ pdfium, document: handle, page, form, width, height });
  } finally {
    if (form) pdfium.FORM_OnBeforeClosePage(page, form);
    pdfium.FPDF_ClosePage(page);
  }
}

/** Lends `use` some of the engine's memory. `view` gives the bytes as they are at that moment, without a copy. */
export function withMemory<T>(pdfium: Pdfium, bytes: number, use: (address: number, view: () => Buffer) => T): T {
  const address = pdfium.malloc(bytes) >>> 0;
  if (!address) throw new GatewayError('media_too_large', 'The PDF needs more memory than there is. Split it.');
  try {
    return use(address, () => Buffer.from(pdfium.memory.buffer, address, bytes));
  } finally {
    pdfium.free(address);
  }
}

/** The floats that `get` writes, or undefined if it fails. */
export function readFloats<T extends number[]>(
  pdfium: Pdfium,
  count: T['length'],
  get: (address: number) => number,
): T | undefined {
  return withMemory(pdfium, count * 4, (address) =>
    get(address) ? (Array.from(new Float32Array(pdfium.memory.buffer, address, count)) as T) : undefined,
  );
}

/** `get` tells the length of a string with its terminator, and writes it when given the room. */
export function readString(
  pdfium: Pdfium,
  get: (address: number, bytes: number) => number,
  encoding: 'utf16le' | 'utf8' = 'utf16le',
): string {
  const [bytes, terminator] = [get(0, 0), encoding === 'utf8' ? 1 : 2];
  if (bytes <= terminator) return '';
  return withMemory(pdfium, bytes, (address, view) => {
    get(address, bytes);
    return view()
      .toString(encoding, 0, bytes - terminator)
      .replace(/\r\n?/g, '\n')
      .trim();
  });
}

/** Calls `use` with each annotation of a page. */
export function eachAnnotation({ pdfium, page }: OpenPage, use: (annotation: number, subtype: number) => void): void {
  const count = pdfium.FPDFPage_GetAnnotCount(page);
  for (let index = 0; index < count; index++) {
    const annotation = pdfium.FPDFPage_GetAnnot(page, index);
    use(annotation, pdfium.FPDFAnnot_GetSubtype(annotation));
    pdfium.FPDFPage_CloseAnnot(annotation);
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

/** `get` writes the length of a stream at `length`, and the stream when given the room. Undefined if it fails or is not wanted. */
export function readStream(
  pdfium: Pdfium,
  get: (address: number, bytes: number, length: number) => number,
  isWanted: (size: number) => boolean,
): Buffer | undefined {
  return withMemory(pdfium, 4, (length, lengthView) => {
    if (!get(0, 0, length)) return undefined;
    const size = lengthView().readUInt32LE();
    if (!isWanted(size)) return undefined;
    return withMemory(pdfium, size + 1, (address, view) =>
      get(address, size, length) ? Buffer.from(view().subarray(0, size)) : undefined,
    );
  });
}
