import { createHash } from 'node:crypto';
import type { PDFiumDocument } from '@hyzyla/pdfium';
import { internalsOf, isEncrypted, type Pdfium, withMemory, withPdf } from '../engine.js';

declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: { f: unknown } };
};

/**
 * Only a WebAssembly function can be a C callback. This module turns a JavaScript one into that:
 * `(module (func (export "f") (import "e" "f") (param i32 i32 i32) (result i32)))`.
 */
const CALLBACK_MODULE = Buffer.from('0061736d0100000001080160037f7f7f017f02070101650166000007050101660000', 'hex');
/** The engine's table of functions cannot grow. Its first place stands for the null pointer, and is empty. */
const CALLBACK_PLACE = 0;
const REMOVE_SECURITY = 3;
const CLOCK_ACCESS = 0;

/** The whole document without encryption, with its forms, outline and attachments. Nothing if it cannot be written. */
export async function saveWhole(document: PDFiumDocument): Promise<Buffer | undefined> {
  const { pdfium, handle } = internalsOf(document);
  const saved = save(pdfium, handle);
  if (!saved || !isEncrypted(document)) return saved;
  // The first copy keeps the encryption dictionary as an orphan, where a provider's check may find it.
  return withPdf(saved, (plain) => save(pdfium, internalsOf(plain).handle));
}

/** A new document of the pages with these numbers. Nothing if it cannot be written. */
export function savePages(document: PDFiumDocument, numbers: number[]): Buffer | undefined {
  const count = numbers.length;
  const { pdfium, handle } = internalsOf(document);
  // With a clock, the copy would carry the date.
  pdfium.FPDF_SetSandBoxPolicy(CLOCK_ACCESS, 0);
  const copy = pdfium.FPDF_CreateNewDocument();
  try {
    const imported = withMemory(pdfium, count * 4, (indices, view) => {
      for (const [index, number] of numbers.entries()) view().writeInt32LE(number - 1, index * 4);
      return pdfium.FPDF_ImportPagesByIndex(copy, handle, indices, count, 0);
    });
    return imported ? save(pdfium, copy) : undefined;
  } finally {
    pdfium.FPDF_CloseDocument(copy);
  }
}

function save(pdfium: Pdfium, handle: number): Buffer | undefined {
  const chunks: Buffer[] = [];
  const write = (_writer: number, address: number, length: number): number => {
    chunks.push(Buffer.from(new Uint8Array(pdfium.memory.buffer, address >>> 0, length)));
    return 1;
  };
  const callback = new WebAssembly.Instance(new WebAssembly.Module(CALLBACK_MODULE), { e: { f: write } }).exports.f;
  const table = pdfium.__indirect_function_table;
  table.set(CALLBACK_PLACE, callback);
  try {
    const saved = withMemory(pdfium, 8, (writer, view) => {
      view().writeInt32LE(1, 0);
      view().writeInt32LE(CALLBACK_PLACE, 4);
      return pdfium.FPDF_SaveAsCopy(handle, writer, REMOVE_SECURITY);
    });
    return saved ? withStableId(Buffer.concat(chunks)) : undefined;
  } finally {
    table.set(CALLBACK_PLACE, null);
  }
}

/** pdfium draws the identifiers in the trailer at random. A hash of the rest takes their place. */
function withStableId(pdf: Buffer): Buffer {
  const start = pdf.lastIndexOf('/ID[');
  if (start < 0) return pdf;
  const hash = createHash('sha256').update(pdf.subarray(0, start)).digest('hex').slice(0, 32);
  const trailer = pdf
    .toString('latin1', start)
    .replace(/^[^\r]*?[>)]\]/, (ids) => ids.replace(/<[\da-f]{32}>/gi, `<${hash}>`));
  pdf.write(trailer, start, 'latin1');
  return pdf;
}
