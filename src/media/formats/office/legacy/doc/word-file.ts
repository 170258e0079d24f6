import { type Streams, tooOld } from '../streams.js';
import { codePageOfLanguage, decode, MAC_ROMAN, WESTERN } from '../text/code-pages.js';
import type { Span } from '../text/spans.js';

/** The text is one run of characters, which holds these in order. */
const STORIES = ['body', 'footnotes', 'headers', 'macros', 'comments', 'endnotes', 'boxes', 'headerBoxes'] as const;
export type StoryName = (typeof STORIES)[number];

/** By their place in the header's list of offsets and lengths. */
const TABLES = {
  styles: 1,
  footnoteMarks: 2,
  footnotes: 3,
  commentMarks: 4,
  comments: 5,
  characterPages: 12,
  paragraphPages: 13,
  fonts: 15,
  pieces: 33,
  commentAuthors: 36,
  shapeMarks: 40,
  headerShapeMarks: 41,
  endnoteMarks: 46,
  endnotes: 47,
  drawings: 50,
  changeAuthors: 51,
  boxes: 56,
  headerBoxes: 58,
  lists: 73,
  listUses: 74,
};
export type TableName = keyof typeof TABLES;

const [WORD_6, WORD_97] = [101, 106];
const FLAGS = { second: 0x0200, wide: 0x1000 };
const MAC_CHARACTERS = 256;

/** A Word file's streams, and the header that says where everything is. */
export class WordFile {
  readonly main: Buffer;
  /** Holds pictures and form fields. */
  readonly data: Buffer;
  /** Word 6 or 95, whose text is in code pages and whose tables are narrower. */
  readonly isOld: boolean;
  readonly hasWideText: boolean;
  /** Of 8-bit text whose font names none. */
  readonly codePage: number;
  readonly stories = {} as Record<StoryName, Span>;
  private readonly tables: Buffer;

  constructor(streams: Streams) {
    const main = streams.get('WordDocument');
    const [version, flags] = [main.readUInt16LE(2), main.readUInt16LE(10)];
    if (version < WORD_6) throw tooOld('a Word older than version 6', 'DOCX');
    this.main = main;
    this.isOld = version < WORD_97;
    this.hasWideText = (flags & FLAGS.wide) !== 0;
    this.tables = this.isOld ? main : streams.get(flags & FLAGS.second ? '1Table' : '0Table');
    this.data = this.isOld ? main : streams.get('Data');
    if (!this.isOld) this.codePage = WESTERN;
    else
      this.codePage = main.readUInt16LE(20) === MAC_CHARACTERS ? MAC_ROMAN : codePageOfLanguage(main.readUInt16LE(6));
    let end = 0;
    STORIES.forEach((name, index) => {
      const start = end;
      end += main.readUInt32LE((this.isOld ? 0x34 : 0x4c) + index * 4);
      this.stories[name] = { start, end };
    });
  }

  /** Empty when the file has none. Lists go on past their stated length, so they are read `toTheEnd`. */
  table(name: TableName, toTheEnd = false): Buffer {
    const index = TABLES[name];
    if (this.isOld && (index > TABLES.headerBoxes || /[sS]hapeMarks|drawings/.test(name))) return Buffer.alloc(0);
    const at = index * 8 + (this.isOld ? (index < 38 ? 0x58 : 0x62) : 0x9a);
    const [start, length] = [this.main.readUInt32LE(at), this.main.readUInt32LE(at + 4)];
    return this.tables.subarray(start, toTheEnd && length > 0 ? undefined : start + length);
  }

  /** Strings that each follow their length, with `extra` bytes after each. */
  strings(bytes: Buffer, extra = 0): string[] {
    const width = this.isOld ? 1 : 2;
    const strings: string[] = [];
    for (let at = 0; at + width <= bytes.length; ) {
      const text = bytes.subarray(at + width, at + width * (1 + bytes.readUIntLE(at, width)));
      strings.push(this.isOld ? decode(text, this.codePage) : text.toString('utf16le'));
      at += width + text.length + extra;
    }
    return strings;
  }
}

/** Word's usual table: ascending positions, and then the data of each span between them. */
export function spansIn(table: Buffer, dataBytes: number): (Span & { data: Buffer })[] {
  const count = Math.max(0, Math.floor((table.length - 4) / (4 + dataBytes)));
  let end = 0;
  return Array.from({ length: count }, (_, index) => {
    const start = Math.max(end, table.readUInt32LE(index * 4));
    const at = (count + 1) * 4 + index * dataBytes;
    // The last position of a table of marks means nothing, and may be low.
    end = Math.max(start, table.readUInt32LE(index * 4 + 4));
    return { start, end, data: table.subarray(at, at + dataBytes) };
  });
}
