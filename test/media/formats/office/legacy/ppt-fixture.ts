import { atom, compoundFile, container, join, longs, storedPng, wide, words } from './bytes.js';

export interface Slide {
  /** Kept in the outline, as PowerPoint 97 does. */
  title?: string;
  shapes?: Buffer[];
  notes?: string;
  hidden?: boolean;
  comment?: [author: string, text: string];
  /** Further records of the slide. */
  more?: Buffer[];
}

const string = (text: string, instance: number) => atom(0xfba, wide(text), instance);
const textRecords = (text: string, kind: number) => [atom(0xf9f, longs(kind)), atom(0xfa0, wide(text))];
export const textBox = (text: string, more: Buffer[] = [], kind = 4) =>
  container(0xf00d, [...textRecords(text, kind), ...more]);
export const shape = (...records: Buffer[]) => container(0xf004, records);
const drawing = (shapes: Buffer[]) => container(0x40c, [container(0xf002, [container(0xf003, [shape(), ...shapes])])]);

/** Font 1 is Symbol, and link 1 leads to example.com. */
export function pptStreams(
  slides: Slide[],
  { master = [] as Buffer[], pictures = [] as Buffer[] } = {},
): Record<string, Buffer> {
  const entry = (persistId: number, id: number) => atom(0x3f3, longs(persistId, 0, 0, id, 0));
  const outline = slides.flatMap(({ title }, n) => [
    entry(3 + n * 2, 256 + n),
    ...(title ? textRecords(title, 0) : []),
  ]);
  const records = [
    container(0x3e8, [
      container(0x409, [container(0xfd7, [atom(0xfd3, longs(1)), string('https://example.com/', 1)])]),
      container(0x3f2, [container(0x7d5, [atom(0xfb7, wide('Symbol\0'), 1)])]),
      container(0x40b, [container(0xf001, pictures.map(storedPng))]),
      container(0xff0, outline),
      container(0xff0, [entry(2, 9)], 1),
      container(
        0xff0,
        slides.map((_, n) => entry(4 + n * 2, 512 + n)),
        2,
      ),
    ]),
    container(0x3f8, [drawing(master)]),
    ...slides.flatMap(({ title, shapes = [], notes = '', hidden, comment, more = [] }, n) => [
      container(0x3ee, [
        atom(0x3ef, longs(0, 0, 0, 9, 512 + n, 0)),
        atom(0x3f9, words(0, 0, 0, 0, 0, hidden ? 4 : 0)),
        drawing([...shapes, ...(title ? [shape(container(0xf00d, [atom(0xf9e, longs(0))]))] : [])]),
        ...(comment ? [atom(0x138b, container(0x2ee0, comment.map(string)))] : []),
        ...more,
      ]),
      container(0x3f0, [drawing([shape(textBox(notes, [], 2))])]),
    ]),
  ];
  const offsets = records.map((_, n) => join(...records.slice(0, n)).length);
  const [all, directory] = [join(...records), atom(0x1772, longs((records.length << 20) | 1, ...offsets))];
  return {
    'PowerPoint Document': join(all, directory, atom(0xff5, longs(0, 0, 0, all.length, 1, 0, 0))),
    'Current User': atom(0xff6, longs(20, 0xe391c05f, all.length + directory.length, 0)),
  };
}

export const ppt = (...parameters: Parameters<typeof pptStreams>) => compoundFile(pptStreams(...parameters));
