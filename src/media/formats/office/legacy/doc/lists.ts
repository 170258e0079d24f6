import { BULLET, type ListLevel } from '../../../markup/list-counter.js';
import { decode } from '../text/code-pages.js';
import { BULLETED, LEVELS, type List, ListLabels, levelOf } from '../text/lists.js';
import { numberOf, type Properties } from './properties.js';
import type { WordFile } from './word-file.js';

const [LIST_BYTES, LEVEL_BYTES, USE_BYTES] = [28, 28, 16];
const [LEGAL, NEVER_RESTARTS] = [0x04, 0x08];
const [OWN_START, OWN_LEVEL] = [0x10, 0x20];
/** Word 6's levels past those of an outline. */
const [OLD_NUMBERED, OLD_BULLETED] = [10, 11];
const SHOWS_LEVELS_ABOVE = 0x04;

/** Gives each list item its label, in the order that paragraphs are met. */
export class Numbering {
  private readonly labels = new ListLabels();
  /** Word 6 counts each run of numbered paragraphs by itself. */
  private run = 1;

  constructor(
    private readonly file: WordFile,
    private readonly lists: List[],
  ) {}

  next(paragraph: Properties): { label?: string; depth?: number } {
    const [list, level] = [this.lists[numberOf(paragraph.list) - 1], numberOf(paragraph.level)];
    if (list) return { label: this.labels.next(list, level), depth: level };
    const kind = numberOf(paragraph.oldLevel);
    if (kind === 0) this.run++;
    if (kind === OLD_BULLETED) return { label: BULLET };
    const { oldNumbering: format } = paragraph;
    if (kind === 0 || kind > OLD_NUMBERED || !format || format.length < 20) return {};
    const depth = kind === OLD_NUMBERED ? 0 : kind - 1;
    const signs = this.file.isOld ? decode(format.subarray(20), this.file.codePage) : format.toString('utf16le', 20);
    const [style = 0, before, after, flags = 0] = format;
    const numbers = Array.from({ length: depth + 1 }, (_, index) => String.fromCharCode(index)).slice(
      flags & SHOWS_LEVELS_ABOVE ? 0 : depth,
    );
    const template = `${signs.slice(0, before)}${numbers.join('.')}${signs.slice(before, after)}`;
    const levels = Array<ListLevel>(LEVELS).fill(
      levelOf({ start: format.readUInt16LE(10), numeral: style === 0xff ? BULLETED : style, text: template }),
    );
    const id = kind === OLD_NUMBERED ? `run ${this.run}` : 'outline';
    return { label: this.labels.next({ id, levels, restarts: new Map() }, depth), depth };
  }
}

/** The lists in the order that paragraphs number them. */
export function listsOf(file: WordFile): List[] {
  const [table, uses] = [file.table('lists', true), file.table('listUses')];
  if (table.length === 0 || uses.length === 0) return [];
  let at = 2 + table.readUInt16LE(0) * LIST_BYTES;
  const level = (bytes: Buffer): ListLevel => {
    const [start, format, flags] = [bytes.readInt32LE(at), bytes.readUInt8(at + 4), bytes.readUInt8(at + 5)];
    const text = at + LEVEL_BYTES + bytes.readUInt8(at + 24) + bytes.readUInt8(at + 25) + 2;
    at = text + bytes.readUInt16LE(text - 2) * 2;
    return levelOf({
      start,
      numeral: format,
      text: bytes.toString('utf16le', text, at),
      legal: (flags & LEGAL) !== 0,
      neverRestarts: (flags & NEVER_RESTARTS) !== 0,
    });
  };
  const definitions = new Map<number, ListLevel[]>();
  for (let index = 0; index < table.readUInt16LE(0); index++) {
    const list = table.subarray(2 + index * LIST_BYTES);
    definitions.set(
      list.readUInt32LE(0),
      Array.from({ length: list.readUInt8(26) & 1 ? 1 : LEVELS }, () => level(table)),
    );
  }
  const lists: List[] = [];
  at = 4 + uses.readUInt32LE(0) * USE_BYTES;
  while (lists.length < uses.readUInt32LE(0)) {
    const use = uses.subarray(4 + lists.length * USE_BYTES);
    const id = use.readUInt32LE(0);
    const list: List = { id, levels: [...(definitions.get(id) ?? [])], restarts: new Map() };
    at += 4;
    for (let left = use.readUInt8(12); left > 0; left--) {
      const [start, flags] = [uses.readInt32LE(at), uses.readUInt8(at + 4)];
      at += 8;
      const own = flags & OWN_LEVEL ? level(uses) : undefined;
      if (own) list.levels[flags & 0xf] = own;
      if (flags & OWN_START) list.restarts.set(flags & 0xf, own?.start ?? start);
    }
    lists.push(list);
  }
  return lists;
}
