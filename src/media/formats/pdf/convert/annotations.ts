import { type OpenPage, type Pdfium, withMemory } from '../engine.js';

const LINK = 2;
const POPUP = 16;
const WIDGET = 20;
const HIDDEN = 2;
const CHECK_BOX = 2;
const RADIO_BUTTON = 3;
const SIGNATURE = 7;
/** Lines, shapes, highlights, strike-outs, stamps and ink: what they say is in how they look. */
const isDrawn = (subtype: number): boolean => subtype >= 4 && subtype <= 15;

export interface Annotations {
  /** Filled form fields and comments, which are no part of a page's text layer. */
  lines: string[];
  drawn: boolean;
}

export function readAnnotations(open: OpenPage): Annotations {
  const { pdfium, page } = open;
  const lines = new Set<string>();
  let drawn = false;
  for (let index = 0; index < pdfium._FPDFPage_GetAnnotCount(page); index++) {
    const annotation = pdfium._FPDFPage_GetAnnot(page, index);
    const subtype = pdfium._FPDFAnnot_GetSubtype(annotation);
    if (subtype !== LINK && subtype !== POPUP && !(pdfium._FPDFAnnot_GetFlags(annotation) & HIDDEN)) {
      const line = subtype === WIDGET ? field(open, annotation) : comment(pdfium, annotation);
      if (line) lines.add(line);
      drawn ||= isDrawn(subtype) || pdfium._FPDFAnnot_GetFormFieldType(open.form, annotation) === SIGNATURE;
    }
    pdfium._FPDFPage_CloseAnnot(annotation);
  }
  return { lines: [...lines], drawn };
}

function comment(pdfium: Pdfium, annotation: number): string | undefined {
  const text = entry(pdfium, annotation, 'Contents');
  return text && `[Comment] ${text}`;
}

function field({ pdfium, form }: OpenPage, annotation: number): string | undefined {
  const read = (part: 'Name' | 'AlternateName' | 'Value' | 'ExportValue'): string =>
    readString(pdfium, (address, bytes) => pdfium[`_FPDFAnnot_GetFormField${part}`](form, annotation, address, bytes));
  const type = pdfium._FPDFAnnot_GetFormFieldType(form, annotation);
  // Merging PDFs often leaves the fields without their form.
  let value = read('Value') || entry(pdfium, annotation, 'V');
  if (type === CHECK_BOX || type === RADIO_BUTTON)
    value = pdfium._FPDFAnnot_IsChecked(form, annotation) ? `checked (${read('ExportValue')})` : '';
  return value && `[Form field] ${read('AlternateName') || read('Name') || entry(pdfium, annotation, 'T')}: ${value}`;
}

function entry(pdfium: Pdfium, annotation: number, key: string): string {
  return withMemory(pdfium, key.length + 1, (name, view) => {
    view().write(`${key}\0`);
    return readString(pdfium, (address, bytes) => pdfium._FPDFAnnot_GetStringValue(annotation, name, address, bytes));
  });
}

/** `get` tells the length of a UTF-16 string with its terminator, and writes it when given the room. */
function readString(pdfium: Pdfium, get: (address: number, bytes: number) => number): string {
  const bytes = get(0, 0);
  if (bytes <= 2) return '';
  return withMemory(pdfium, bytes, (address, view) => {
    get(address, bytes);
    return view()
      .toString('utf16le', 0, bytes - 2)
      .replace(/\r\n?/g, '\n')
      .trim();
  });
}
