import { type Collector, commentMark } from '../text/collector.js';
import type { Span } from '../text/spans.js';
import type { Format, Paragraph, Story } from '../text/story.js';
import { type Anchor, drawings, notesAndComments } from './anchors.js';
import { formAnswer, inlinePicture } from './data-stream.js';
import { FormattedText } from './formatted-text.js';
import { listsOf, Numbering } from './lists.js';
import { numberOf, type Properties } from './properties.js';
import type { WordFile } from './word-file.js';

const CONTROL = { picture: 0x01, cell: 0x07, page: 0x0c, paragraph: 0x0d, field: 0x13, result: 0x14, fieldEnd: 0x15 };
/** The control characters that stand for text. An optional hyphen, like the rest, stands for none. */
const SHOWN: Record<number, string> = { 9: '\t', 10: '\n', 11: '\n', 12: '\n', 14: '\n', 30: '-' };
const FIRST_PRINTABLE = 0x20;
const BODY_TEXT_LEVEL = 9;

/** Writes spans of a Word file's text into stories, and remembers which it has not been asked for. */
export class DocReader {
  private readonly text: FormattedText;
  private readonly numbering: Numbering;
  private readonly anchors: Map<number, Anchor>;
  private readonly pictures = new Map<number, string>();
  private readonly isRead: Uint8Array;

  constructor(
    private readonly file: WordFile,
    private readonly collector: Collector,
  ) {
    this.text = new FormattedText(file, collector);
    this.isRead = new Uint8Array(this.text.units.length);
    this.numbering = new Numbering(
      file,
      collector.unlessDamaged('the numbering of lists', () => listsOf(file)),
    );
    this.anchors = new Map([
      ...collector.unlessDamaged('the places of notes and comments', () => notesAndComments(file)),
      ...collector.unlessDamaged('the drawings', () => drawings(file)),
    ]);
  }

  blocks(span: Span): string[] {
    const end = Math.min(span.end, this.text.units.length);
    if (this.isRead[span.start]) return [];
    this.isRead.fill(1, span.start, end);
    return this.collector.story((story) => {
      for (let start = span.start, at = start; at < end; at++) {
        const unit = this.text.units.charCodeAt(at);
        // A section ends with the same character as a page does, but it ends its paragraph too.
        const ends =
          unit === CONTROL.paragraph ||
          unit === CONTROL.cell ||
          (unit === CONTROL.page && this.text.paragraphAt(at).isLast);
        if (!ends && at < end - 1) continue;
        this.paragraph(start, at, story);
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

  private paragraph(start: number, last: number, story: Story): void {
    const { properties, style } = this.text.paragraphAt(last);
    for (let at = start; at <= last; ) {
      const run = this.text.runAt(at, style);
      const end = Math.min(run.end, last + 1);
      this.run(at, end, run.properties, story);
      at = end;
    }
    const is = (name: keyof Properties): boolean => numberOf(properties[name]) > 0;
    const endsCell = this.text.units.charCodeAt(last) === CONTROL.cell;
    const depth = numberOf(properties.depth) || Number(is('inTable') || endsCell);
    if (is('endsInnerRow') || (endsCell && is('endsRow'))) {
      story.endRow(depth, edgesOf(properties.columns));
      return;
    }
    const outline = properties.outline ? numberOf(properties.outline) : BODY_TEXT_LEVEL;
    const paragraph: Paragraph = {
      ...this.numbering.next(properties),
      heading: outline < BODY_TEXT_LEVEL ? outline + 1 : undefined,
      depth,
    };
    if (endsCell || is('endsInnerCell')) story.endCell(paragraph);
    else story.endParagraph(paragraph);
  }

  private run(start: number, end: number, properties: Properties, story: Story): void {
    const format = this.text.formatOf(properties);
    let from = start;
    for (let at = start; at <= end; at++) {
      const unit = this.text.units.charCodeAt(at);
      if (at < end && unit >= FIRST_PRINTABLE && !this.anchors.has(at - 1)) continue;
      if (at > from) story.add(this.text.decoded(from, at, properties), format);
      if (at > start) this.attach(at - 1, format, story);
      from = unit < FIRST_PRINTABLE ? at + 1 : at;
      if (at < end && unit < FIRST_PRINTABLE) this.control(unit, properties, story);
    }
  }

  private control(unit: number, properties: Properties, story: Story): void {
    const format = this.text.formatOf(properties);
    const offset = numberOf(properties.dataOffset);
    if (unit === CONTROL.field) story.beginField();
    else if (unit === CONTROL.result) story.beginResult();
    else if (unit === CONTROL.fieldEnd) story.endField(format);
    else if (unit !== CONTROL.picture) story.add(SHOWN[unit] ?? '', format);
    else if (numberOf(properties.isData)) story.answer(formAnswer(this.file, offset));
    else if (properties.dataOffset && !numberOf(properties.isObject))
      story.add(this.picture(offset), { ...format, markdown: true });
  }

  private picture(offset: number): string {
    if (!this.pictures.has(offset)) {
      const { data, description } = inlinePicture(this.file, offset);
      this.pictures.set(offset, data ? this.collector.picture(data, description) : '');
    }
    return this.pictures.get(offset) as string;
  }

  private attach(position: number, format: Format, story: Story): void {
    const anchor = this.anchors.get(position);
    const { collector } = this;
    if (anchor?.kind === 'note') story.add(collector.note(this.blocks(anchor.text)), { ...format, markdown: true });
    if (anchor?.kind === 'comment')
      story.add(` ${commentMark(anchor.author, this.blocks(anchor.text))}`, { markdown: true });
    if (anchor?.kind !== 'drawing') return;
    for (const { data, description, wordArt, text } of anchor.shapes) {
      if (data) story.add(collector.picture(data, description), { ...format, markdown: true });
      if (wordArt) story.anchor(collector.story((inner) => inner.add(wordArt)));
      if (text) story.anchor(this.blocks(text));
    }
  }
}

/** A row's definition is the number of its cells, where the first begins, and where each ends. */
function edgesOf(columns: Buffer | undefined): number[] {
  if (!columns) return [];
  const count = Math.min(columns[0] ?? 0, Math.floor((columns.length - 3) / 2));
  return Array.from({ length: count }, (_, index) => columns.readInt16LE(3 + index * 2));
}
