import { embeddedFile } from '../../word/assembly.js';
import type { Marks, Paragraph } from '../../word/story.js';
import type { LegacyAssembly } from '../text/assembly.js';
import type { Flow } from '../text/flow.js';
import { marksOf } from '../text/marks.js';
import type { Span } from '../text/spans.js';
import type { CellLayout } from '../text/table.js';
import { type Anchor, drawings, notesAndComments } from './anchors.js';
import { formFieldAt, inlinePicture } from './data-stream.js';
import { FormattedText } from './formatted-text.js';
import { listsOf, Numbering } from './lists.js';
import { numberOf, type Properties } from './properties.js';
import type { WordFile } from './word-file.js';

const CONTROL = { picture: 0x01, cell: 0x07, page: 0x0c, paragraph: 0x0d, field: 0x13, result: 0x14, fieldEnd: 0x15 };
/** The control characters that stand for text. An optional hyphen, like the rest, stands for none. */
const SHOWN: Record<number, string> = { 9: '\t', 10: '\n', 11: '\n', 12: '\n', 14: '\n', 30: '-' };
const FIRST_PRINTABLE = 0x20;
const BODY_TEXT_LEVEL = 9;
const CELL_BYTES = 20;
const [VERTICAL_MERGE, CONTINUES] = [0x60, 0x20];

/** Writes spans of a Word file's text as Markdown blocks, and remembers which it has not been asked for. */
export class DocReader {
  private readonly text: FormattedText;
  private readonly numbering: Numbering;
  private readonly anchors: Map<number, Anchor>;
  private readonly pictures = new Map<number, string>();
  private readonly isRead: Uint8Array;

  constructor(
    private readonly file: WordFile,
    private readonly assembly: LegacyAssembly,
  ) {
    this.text = new FormattedText(file, assembly);
    this.isRead = new Uint8Array(this.text.units.length);
    this.numbering = new Numbering(file, assembly.optional('the numbers of lists', () => listsOf(file)) ?? []);
    this.anchors = new Map([
      ...(assembly.optional('the places of notes and comments', () => notesAndComments(file)) ?? []),
      ...(assembly.optional('drawings', () => drawings(file)) ?? []),
    ]);
  }

  blocks(span: Span): string[] {
    const end = Math.min(span.end, this.text.units.length);
    if (this.isRead[span.start]) return [];
    this.isRead.fill(1, span.start, end);
    return this.assembly.flow((flow) => {
      for (let start = span.start, at = start; at < end; at++) {
        const unit = this.text.units.charCodeAt(at);
        // A section ends with the same character as a page does, but it ends its paragraph too.
        const ends =
          unit === CONTROL.paragraph ||
          unit === CONTROL.cell ||
          (unit === CONTROL.page && this.text.paragraphAt(at).isLast);
        if (!ends && at < end - 1) continue;
        this.paragraph(start, at, flow);
        start = at + 1;
      }
    });
  }

  /** The text within a span that nothing has led to. */
  unread({ start, end }: Span): string[] {
    const flags = this.isRead.subarray(0, end);
    const blocks: string[][] = [];
    for (let at = flags.indexOf(0, start); at >= 0; at = flags.indexOf(0, at)) {
      const next = flags.indexOf(1, at);
      blocks.push(this.blocks({ start: at, end: next < 0 ? flags.length : next }));
    }
    return blocks.flat();
  }

  private paragraph(start: number, last: number, flow: Flow): void {
    const { properties } = this.text.paragraphAt(last);
    let marks: Marks = {};
    for (let at = start; at <= last; ) {
      const run = this.text.runAt(at, properties);
      const end = Math.min(run.end, last + 1);
      marks = this.run(at, end, run.properties, flow);
      at = end;
    }
    const is = (name: keyof Properties): boolean => numberOf(properties[name]) > 0;
    const endsCell = this.text.units.charCodeAt(last) === CONTROL.cell;
    const nesting = numberOf(properties.depth) || Number(is('inTable') || endsCell);
    if (is('endsInnerRow') || (endsCell && is('endsRow'))) {
      flow.endRow(layoutsIn(properties.columns, this.file), nesting);
      return;
    }
    const outline = properties.outline ? numberOf(properties.outline) : BODY_TEXT_LEVEL;
    const paragraph: Paragraph = {
      ...this.numbering.next(properties),
      heading: outline < BODY_TEXT_LEVEL ? outline + 1 : undefined,
    };
    if (endsCell || is('endsInnerCell')) flow.endCell(paragraph, nesting);
    else flow.endParagraph({ ...paragraph, marks }, nesting);
  }

  /** Writes characters that share their properties, and gives their marks. */
  private run(start: number, end: number, properties: Properties, flow: Flow): Marks {
    const appearance = this.text.appearanceOf(properties);
    const marks = marksOf('', appearance);
    let from = start;
    for (let at = start; at <= end; at++) {
      const unit = this.text.units.charCodeAt(at);
      if (at < end && unit >= FIRST_PRINTABLE && !this.anchors.has(at - 1)) continue;
      const text = at > from ? this.text.decoded(from, at, properties) : '';
      if (text) flow.text(text, marksOf(text, appearance));
      if (at > start) this.attach(at - 1, marks, flow);
      from = unit < FIRST_PRINTABLE ? at + 1 : at;
      if (at < end && unit < FIRST_PRINTABLE) this.control(unit, properties, marks, flow);
    }
    return marks;
  }

  private control(unit: number, properties: Properties, marks: Marks, flow: Flow): void {
    const offset = numberOf(properties.dataOffset);
    if (unit === CONTROL.field) flow.fields.begin();
    else if (unit === CONTROL.result) {
      flow.fields.separate();
      // An embedded object is stored under this number, and unpacked apart from the text.
      if (numberOf(properties.isObject) && offset > 0) flow.markdown(embeddedFile(`_${offset}`), marks);
    } else if (unit === CONTROL.fieldEnd) flow.fields.end(marks);
    else if (unit !== CONTROL.picture) flow.text(SHOWN[unit] ?? '', marks);
    else if (numberOf(properties.isData)) {
      const form = formFieldAt(this.file, offset);
      if (form) flow.fields.answer(form);
    } else if (properties.dataOffset && !numberOf(properties.isObject)) flow.markdown(this.picture(offset), marks);
  }

  private picture(offset: number): string {
    if (!this.pictures.has(offset)) {
      const { data, description } = inlinePicture(this.file, offset);
      this.pictures.set(offset, data ? this.assembly.picture(data, description) : '');
    }
    return this.pictures.get(offset) as string;
  }

  private attach(position: number, marks: Marks, flow: Flow): void {
    const anchor = this.anchors.get(position);
    const { assembly } = this;
    if (!anchor) return;
    if (anchor.kind === 'comment') flow.comment(anchor.author, this.blocks(anchor.text));
    else if (anchor.kind !== 'drawing') flow.markdown(assembly.note(anchor.kind, this.blocks(anchor.text)), marks);
    else {
      for (const { data, description, wordArt, text } of anchor.shapes) {
        if (data) flow.markdown(assembly.picture(data, description), marks);
        if (wordArt) flow.anchor(assembly.flow((inner) => inner.text(wordArt)));
        if (text) flow.anchor(this.blocks(text));
      }
    }
  }
}

/** A row's definition is the number of its cells, where the first begins, where each ends, and then their settings. */
function layoutsIn(columns: Buffer | undefined, { isOld }: WordFile): CellLayout[] {
  if (!columns) return [];
  const count = Math.min(columns[0] ?? 0, Math.floor((columns.length - 3) / 2));
  return Array.from({ length: count }, (_, index) => ({
    edge: columns.readInt16LE(3 + index * 2),
    continues: !isOld && ((columns[3 + count * 2 + index * CELL_BYTES] ?? 0) & VERTICAL_MERGE) === CONTINUES,
  }));
}
