import { compoundFile, join, longs, wide, words } from './bytes.js';

/** Text, or text with the properties of its characters and of the paragraphs that end in it, in hexadecimal. */
export type Part = string | [text: string, characters: string, paragraph?: string];

export interface DocOptions {
  /** Word 6, whose text is given as bytes. */
  old?: boolean;
  language?: number;
  flags?: number;
  fonts?: [name: string, charset?: number][];
  authors?: string[];
  /** In the order of their marks in the body: \x02 for a footnote and \x05 for a comment. */
  footnotes?: string[];
  comments?: [author: number, text: string][];
  header?: string;
  boxes?: string;
  /** Further tables, by their place in the header. */
  tables?: Record<number, Buffer>;
  streams?: Record<string, Buffer>;
}

const TEXT_AT = 1024;
const hex = (text: string) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const starts = (texts: string[]) => longs(...[...texts, ''].map((_, n) => texts.slice(0, n).join('').length));

export function docStreams(body: Part[], options: DocOptions = {}): Record<string, Buffer> {
  const { old = false, footnotes = [], comments = [], header = '', boxes = '', authors = [], fonts = [] } = options;
  const [width, encode] = old ? [1, (text: string) => Buffer.from(text, 'latin1')] : [2, wide];
  const parts = body.map((part) => (typeof part === 'string' ? ([part, ''] as const) : part));
  const notes = footnotes.map((text) => `\x02${text}\r`);
  const remarks = comments.map(([, text]) => `\x05${text}\r`);
  const main = parts.map(([text]) => text).join('');
  const stories = [main, notes.join(''), header, '', remarks.join(''), '', boxes, ''];
  const text = encode(stories.join(''));
  const firstPage = Math.ceil((TEXT_AT + text.length) / 512);
  let end = TEXT_AT;
  const pages = parts.flatMap(([run, characters, paragraph = '']) => {
    const span = longs(end, end + run.length * width);
    end += run.length * width;
    const page = (properties: Buffer) =>
      join(span, Buffer.of(16), Buffer.alloc(23), properties, Buffer.alloc(479 - properties.length), Buffer.of(1));
    const size = Math.ceil(hex(paragraph).length / 2) + 1;
    return [
      page(join(Buffer.of(hex(characters).length), hex(characters))),
      page(join(old ? Buffer.of(size) : Buffer.of(0, size), words(0), hex(paragraph))),
    ];
  });
  const pageList = (kind: number) =>
    join(
      longs(...parts.map((_, n) => n), parts.length),
      (old ? words : longs)(...parts.map((_, n) => firstPage + n * 2 + kind)),
    );
  const marks = (sign: string) =>
    longs(...Array.from(main.matchAll(new RegExp(sign, 'g')), ({ index }) => index), main.length);
  const names = join(...authors.map((name) => join(old ? Buffer.of(name.length) : words(name.length), encode(name))));
  const fontList = fonts.map(([name, charset = 0]) => {
    const font = join(Buffer.of(0, 0, 0, charset), Buffer.alloc(old ? 1 : 35), encode(`${name}\0`));
    return join(Buffer.of(font.length), font);
  });
  const tables: Record<number, Buffer> = {
    2: join(marks('\x02'), words(...notes.map(() => 1))),
    3: starts(notes),
    4: join(marks('\x05'), ...comments.map(([author]) => join(Buffer.alloc(20), words(author), Buffer.alloc(8)))),
    5: starts(remarks),
    12: pageList(0),
    13: pageList(1),
    15: join(Buffer.alloc(old ? 2 : 4), ...fontList),
    ...(!old && { 33: join(Buffer.of(2), longs(16, 0, text.length / 2), words(0), longs(TEXT_AT), words(0)) }),
    36: names,
    51: join(Buffer.alloc(old ? 2 : 6), names),
    ...options.tables,
  };
  const head = Buffer.alloc(firstPage * 512);
  words(old ? 0xa5dc : 0xa5ec, old ? 101 : 193, 0, options.language ?? 0x409, 0, options.flags ?? 0).copy(head);
  longs(TEXT_AT, TEXT_AT + text.length).copy(head, 0x18);
  longs(...stories.map(({ length }) => length)).copy(head, old ? 0x34 : 0x4c);
  text.copy(head, TEXT_AT);
  let at = old ? head.length + pages.length * 512 : 0;
  for (const [index, table] of Object.entries(tables)) {
    longs(at, table.length).copy(head, Number(index) * 8 + (old ? (Number(index) < 38 ? 0x58 : 0x62) : 0x9a));
    at += table.length;
  }
  if (old) return { WordDocument: join(head, ...pages, ...Object.values(tables)) };
  return { WordDocument: join(head, ...pages), '0Table': join(...Object.values(tables)), ...options.streams };
}

export const doc = (body: Part[], options?: DocOptions) => compoundFile(docStreams(body, options));

/** An entry of the data stream. */
export const dataEntry = (body: Buffer) => join(longs(body.length + 68), words(68), Buffer.alloc(62), body);

export function formField(type: number, result: number, preset: number, choices: string[] = []) {
  const list = choices.map((choice) => join(words(choice.length), wide(choice)));
  return dataEntry(
    join(
      longs(0xffffffff),
      words(type | (result << 2), 0, 0, 0, 0, preset),
      Buffer.alloc(20),
      words(0xffff, choices.length, 0),
      ...list,
    ),
  );
}
