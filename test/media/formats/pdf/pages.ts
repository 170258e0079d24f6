import { PDFDocument, type PDFPage, type PDFPageDrawTextOptions, PDFString } from '@cantoo/pdf-lib';

export type Draw = (page: PDFPage) => unknown;

/** A PDF with one letter page for each drawing. */
export async function build(...pages: Draw[]) {
  const document = await PDFDocument.create({ updateMetadata: false });
  for (const draw of pages) await draw(document.addPage([612, 792]));
  return Buffer.from(await document.save());
}

export const write = (page: PDFPage, text: string, x: number, y: number, options: PDFPageDrawTextOptions = {}) =>
  page.drawText(text, { x, y, size: 10, ...options });

export const line = (page: PDFPage, x: number, y: number, toX: number, toY: number) =>
  page.drawLine({ start: { x, y }, end: { x: toX, y: toY }, thickness: 0.5 });

export function annotate(page: PDFPage, entries: Record<string, unknown>) {
  const { context } = page.doc;
  page.node.addAnnot(context.register(context.obj(entries as never) as never));
}

export const string = PDFString.of;

/** Draws raw operators in a font of glyphs 5 points wide, whose codes stand for these UTF-16 units. */
export function writeMapped(page: PDFPage, operators: string, map: Record<string, string>, name = 'Plain') {
  const { context } = page.doc;
  const hex = (text: string) => Buffer.from(text, 'utf16le').swap16().toString('hex');
  const pairs = Object.entries(map).map(([code, text]) => `<${hex(code).slice(2)}> <${hex(text)}>`);
  const cmap = `1 begincodespacerange <00> <ff> endcodespacerange ${pairs.length} beginbfchar ${pairs.join(' ')} endbfchar`;
  const font = context.obj({
    Type: 'Font',
    Subtype: 'Type1',
    BaseFont: name,
    FirstChar: 0,
    LastChar: 127,
    Widths: Array(128).fill(500),
    ToUnicode: context.register(context.stream(cmap)),
  });
  const key = page.node.newFontDictionary('M', context.register(font));
  page.node.addContentStream(context.register(context.stream(`q BT ${key} 10 Tf ${operators} ET Q`)));
}
