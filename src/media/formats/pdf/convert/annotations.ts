import { byAuthor } from '../../markup/runs.js';
import { eachAnnotation, type OpenPage, type Pdfium, readFloats, readString, withMemory } from '../engine.js';
import { type Box, hull, type Point } from '../layout/geometry.js';

const LINK = 2;
const HIGHLIGHT = 9;
const STRIKE_OUT = 12;
const CARET = 14;
const POPUP = 16;
const WIDGET = 20;
/** The flags `Hidden` and `NoView`. */
const UNSEEN = 2 | 32;
const PUSH_BUTTON = 1;
const CHECK_BOX = 2;
const RADIO_BUTTON = 3;
const LIST_BOX = 5;
const SIGNATURE = 7;
const MAX_QUADS = 200;
/** Lines, shapes, highlights, strike-outs, stamps and ink: what they say is in how they look. */
const isDrawn = (subtype: number): boolean => subtype >= 4 && subtype <= 15;

/** What is laid over a page, and is no part of its text layer. */
export interface Annotation {
  /** A `markup` covers text, and a `note` lies near it. */
  kind: 'link' | 'field' | 'markup' | 'strike-out' | 'note' | 'hidden';
  boxes: Box[];
  /** A link's address, or else the mark for the model. */
  text: string;
}

export function readAnnotations(open: OpenPage): { annotations: Annotation[]; drawn: boolean } {
  const { pdfium, form } = open;
  const annotations: Annotation[] = [];
  let drawn = false;
  eachAnnotation(open, (handle, subtype) => {
    if (subtype === POPUP) return;
    const read = subtype === LINK ? address : subtype === WIDGET ? field : comment;
    const text = read(open, handle, subtype);
    const isUnseen = subtype !== LINK && pdfium.FPDFAnnot_GetFlags(handle) & UNSEEN;
    const kind = isUnseen ? 'hidden' : kindOf(subtype);
    if (text || kind === 'strike-out') annotations.push({ kind, text, boxes: boxesOf(pdfium, handle) });
    drawn ||= !isUnseen && (isDrawn(subtype) || pdfium.FPDFAnnot_GetFormFieldType(form, handle) === SIGNATURE);
  });
  return { annotations, drawn };
}

function kindOf(subtype: number): Annotation['kind'] {
  if (subtype === LINK) return 'link';
  if (subtype === WIDGET) return 'field';
  if (subtype === STRIKE_OUT) return 'strike-out';
  return subtype >= HIGHLIGHT && subtype < STRIKE_OUT ? 'markup' : 'note';
}

/** One for each line of text that it covers, or else the one around it all. */
function boxesOf(pdfium: Pdfium, handle: number): Box[] {
  const count = Math.min(pdfium.FPDFAnnot_CountAttachmentPoints(handle), MAX_QUADS);
  const quads = Array.from({ length: count }, (_, index) =>
    readFloats(pdfium, 8, (at) => pdfium.FPDFAnnot_GetAttachmentPoints(handle, index, at)),
  );
  const shapes = count > 0 ? quads : [readFloats(pdfium, 4, (at) => pdfium.FPDFAnnot_GetRect(handle, at))];
  return shapes.map((numbers = [0, 0]) =>
    hull(numbers.flatMap((x, index): Point[] => (index % 2 ? [] : [[x, numbers[index + 1] ?? 0]]))),
  );
}

/** Empty for a link within the document. */
function address({ pdfium, document }: OpenPage, handle: number): string {
  const action = pdfium.FPDFLink_GetAction(pdfium.FPDFAnnot_GetLink(handle));
  if (!action) return '';
  return (
    readString(pdfium, (at, bytes) => pdfium.FPDFAction_GetURIPath(document, action, at, bytes), 'utf8') ||
    readString(pdfium, (at, bytes) => pdfium.FPDFAction_GetFilePath(action, at, bytes), 'utf8')
  );
}

function comment({ pdfium }: OpenPage, handle: number, subtype: number): string {
  const text =
    entry(pdfium, handle, 'Contents') ||
    entry(pdfium, handle, 'RC')
      .replace(/<[^<>]*>/g, ' ')
      .replace(/\s+/g, ' ')
      .trim();
  return text && `[${byAuthor(subtype === CARET ? 'inserted' : 'comment', entry(pdfium, handle, 'T'))}: ${text}]`;
}

function field(open: OpenPage, handle: number): string {
  const { pdfium, form } = open;
  const read = (part: 'Name' | 'AlternateName' | 'Value' | 'ExportValue'): string =>
    readString(pdfium, (at, bytes) => pdfium[`FPDFAnnot_GetFormField${part}`](form, handle, at, bytes));
  const type = pdfium.FPDFAnnot_GetFormFieldType(form, handle);
  if (type === PUSH_BUTTON) return '';
  // Merging PDFs often leaves the fields without their form.
  const name = read('AlternateName') || read('Name') || entry(pdfium, handle, 'T');
  const state = entry(pdfium, handle, 'AS');
  if (type === CHECK_BOX || type === RADIO_BUTTON || (type < 0 && state)) {
    const isChecked = type < 0 ? state !== 'Off' : pdfium.FPDFAnnot_IsChecked(form, handle);
    const choice = read('ExportValue').replace(/^(Yes|On)$/, type === RADIO_BUTTON ? '$1' : '');
    return `[field ${[name, choice].filter(Boolean).join(', ')}: ${isChecked ? '[x]' : '[ ]'}]`;
  }
  const value = selectedOptions(open, handle, type) || read('Value') || entry(pdfium, handle, 'V');
  return value && `[field ${name}: ${value}]`;
}

/** The value of a list is a code, and only the first of several. */
function selectedOptions({ pdfium, form }: OpenPage, handle: number, type: number): string {
  if (type <= RADIO_BUTTON || type > LIST_BOX) return '';
  return Array.from({ length: pdfium.FPDFAnnot_GetOptionCount(form, handle) }, (_, index) => index)
    .filter((index) => pdfium.FPDFAnnot_IsOptionSelected(form, handle, index))
    .map((index) => readString(pdfium, (at, bytes) => pdfium.FPDFAnnot_GetOptionLabel(form, handle, index, at, bytes)))
    .join(', ');
}

function entry(pdfium: Pdfium, handle: number, key: string): string {
  return withMemory(pdfium, key.length + 1, (name, view) => {
    view().write(`${key}\0`);
    return readString(pdfium, (at, bytes) => pdfium.FPDFAnnot_GetStringValue(handle, name, at, bytes));
  });
}
