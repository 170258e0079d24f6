import { type ArtRecord, numberIn } from '../art/records.js';

/** Each of these lasts until the character at `end`. */
export interface ParagraphStyle {
  end: number;
  level: number;
  /** Undefined where it is left to the master. */
  hasBullet?: boolean;
}

export interface CharacterStyle {
  end: number;
  bold: boolean;
  italic: boolean;
  /** Above or below the line, in per cent. */
  position: number;
  font?: number;
  symbolFont?: number;
  /** An index into the text's numberings. */
  numbering: number;
}

export interface AutoNumber {
  scheme: number;
  start: number;
}

/** A style is a mask, and then the fields whose bits are set in it, in this order. */
type Layout = Record<string, [bits: number, bytes: number]>;

const PARAGRAPH = {
  bullet: [0xf, 2],
  bulletSign: [0x80, 2],
  bulletFont: [0x10, 2],
  bulletSize: [0x40, 2],
  bulletColour: [0x20, 4],
  alignment: [0x800, 2],
  lineSpacing: [0x1000, 2],
  before: [0x2000, 2],
  after: [0x4000, 2],
  margin: [0x100, 2],
  indent: [0x400, 2],
  tabWidth: [0x8000, 2],
  tabs: [0x100000, 2],
  fontAlignment: [0x10000, 2],
  wrap: [0xe0000, 2],
  direction: [0x200000, 2],
} satisfies Layout;
const CHARACTER = {
  style: [0xffff, 2],
  font: [0x10000, 2],
  asianFont: [0x200000, 2],
  ansiFont: [0x400000, 2],
  symbolFont: [0x800000, 2],
  size: [0x20000, 2],
  colour: [0x40000, 4],
  position: [0x80000, 2],
} satisfies Layout;
const NUMBERING = { picture: [0x800000, 2], isNumbered: [0x2000000, 2], scheme: [0x1000000, 4] } satisfies Layout;
const AFTER_NUMBERING: Layout[] = [
  { run: [0x100000, 4] },
  { spelling: [0x1, 2], language: [0x2, 2], otherLanguage: [0x4, 2], direction: [0x40, 2], run: [0x20, 4] },
];
const TAB_BYTES = 4;
/** "1.", from 1. */
const USUAL_SCHEME = 0x10003;

class Cursor {
  private at = 0;

  constructor(private readonly record: ArtRecord | undefined) {}

  get hasMore(): boolean {
    return this.at < (this.record?.body.length ?? 0);
  }

  number(bytes: number): number {
    this.at += bytes;
    return numberIn(this.record, this.at - bytes, bytes);
  }

  fields<L extends Layout>(layout: L): { mask: number; values: { [name in keyof L]?: number } } {
    const mask = this.number(4);
    const values: { [name in keyof L]?: number } = {};
    for (const [name, [bits, bytes]] of Object.entries(layout)) {
      if (!(mask & bits)) continue;
      const value = this.number(bytes);
      values[name as keyof L] = value;
      if (name === 'tabs') this.at += value * TAB_BYTES;
    }
    return { mask, values };
  }
}

export function textStylesIn(
  record: ArtRecord | undefined,
  length: number,
): { paragraphs: ParagraphStyle[]; characters: CharacterStyle[] } {
  const cursor = new Cursor(record);
  const paragraphs: ParagraphStyle[] = [];
  const characters: CharacterStyle[] = [];
  // The styles also cover a last paragraph mark, which is not stored.
  for (let end = 0; end <= length && cursor.hasMore; ) {
    end += cursor.number(4);
    const level = cursor.number(2);
    const { mask, values } = cursor.fields(PARAGRAPH);
    paragraphs.push({ end, level, hasBullet: mask & 1 ? ((values.bullet ?? 0) & 1) === 1 : undefined });
  }
  for (let end = 0; end <= length && cursor.hasMore; ) {
    end += cursor.number(4);
    const { mask, values } = cursor.fields(CHARACTER);
    const { style = 0, position = 0, font, symbolFont } = values;
    characters.push({
      end,
      bold: (style & mask & 1) > 0,
      italic: (style & mask & 2) > 0,
      position: (position << 16) >> 16,
      font,
      symbolFont,
      numbering: (style >> 10) & 0xf,
    });
  }
  return { paragraphs, characters };
}

export function autoNumbersIn(record: ArtRecord | undefined): (AutoNumber | undefined)[] {
  const cursor = new Cursor(record);
  const numbers: (AutoNumber | undefined)[] = [];
  while (cursor.hasMore) {
    const { isNumbered, scheme = USUAL_SCHEME } = cursor.fields(NUMBERING).values;
    for (const layout of AFTER_NUMBERING) cursor.fields(layout);
    numbers.push(isNumbered ? { scheme: scheme & 0xffff, start: scheme >>> 16 } : undefined);
  }
  return numbers;
}
