import { type Change, type Run, runsToMarkdown } from '../../markup/runs.js';
import type { Message } from './message.js';
import type { ObjectStore } from './objects.js';

/** The fields of a text storage. Each but the first is a table of the places where something starts. */
const [TEXT, PARAGRAPH_STYLES, LIST_LEVELS, LIST_STYLES, CHARACTER_STYLES] = [3, 5, 6, 7, 8];
const [ATTACHMENTS, SMART_FIELDS, FOOTNOTES, INSERTIONS, DELETIONS, COMMENTS, RANGE_COMMENTS] = [
  9, 11, 16, 21, 22, 23, 25,
];
const HYPERLINK = 2032;
const [NO_LABEL, NUMBERED] = [0, 3];
const [ATTACHMENT_MARK, FOOTNOTE_MARK] = ['\ufffc', '\x0e'];
const MAX_LEVEL = 8;
const MAX_STYLE_DEPTH = 8;
/** A paragraph also ends at a break of section, column or page, which are control characters. */
const endsParagraph = (character: string): boolean =>
  character === '\u2029' || (character < ' ' && character !== '\t' && character !== FOOTNOTE_MARK);

/** Tells what is in force at each place, for places that are asked for in order. */
class Spans {
  readonly entries: { start: number; entry: Message }[];
  private index = -1;

  constructor(storage: Message, field: number, counts: (entry: Message) => boolean = () => true) {
    this.entries = storage
      .child(field)
      .children(1)
      .filter(counts)
      .map((entry) => ({ start: entry.number(1) ?? 0, entry }));
  }

  entryAt(place: number): Message | undefined {
    while ((this.entries[this.index + 1]?.start ?? Infinity) <= place) this.index++;
    return this.entries[this.index]?.entry;
  }

  objectAt(place: number): number {
    return this.entryAt(place)?.reference(2) ?? 0;
  }
}

/** A text storage as Markdown. `describe` gives the text of an object that is anchored in it. */
export function storageText(storage: Message, store: ObjectStore, describe: (id: number) => string): string {
  const text = storage.text(TEXT);
  const spansOf = (field: number): Spans => new Spans(storage, field);
  const [styles, links, insertions, deletions] = [
    spansOf(CHARACTER_STYLES),
    spansOf(SMART_FIELDS),
    spansOf(INSERTIONS),
    spansOf(DELETIONS),
  ];
  const anchors = anchorsOf(storage, text.length);
  const cuts = new Set(
    [styles, links, insertions, deletions].flatMap(({ entries }) => entries.map(({ start }) => start)),
  );
  const changeOf = (kind: Change['kind'], id: number): Change | undefined =>
    id ? { kind, author: store.get(store.get(store.get(id).reference(2)).reference(2)).text(1) } : undefined;
  const runOf = (start: number, end: number): Run => {
    const [style, link] = [styles.objectAt(start), links.objectAt(start)];
    const property = (field: number): number | undefined =>
      inherited(store, style, (each) => each.child(11).number(field));
    return {
      text: text
        .slice(start, end)
        .replaceAll(ATTACHMENT_MARK, '')
        .replaceAll(FOOTNOTE_MARK, '')
        .replaceAll('\u2028', '\n'),
      raised: property(10) === 1,
      lowered: property(10) === 2,
      strike: Boolean(property(12)),
      link: store.typeOf(link) === HYPERLINK ? store.get(link).text(2) : undefined,
      change: changeOf('deleted', deletions.objectAt(start)) ?? changeOf('inserted', insertions.objectAt(start)),
    };
  };

  const prefixAt = paragraphPrefixes(storage, store);
  const paragraphs: string[] = [];
  let runs: Run[] = [];
  for (let at = 0, start = 0, paragraphStart = 0; at <= text.length; at++) {
    const ends = at === text.length || endsParagraph(text.charAt(at));
    if (!ends && !cuts.has(at) && !anchors.has(at)) continue;
    if (at > start) runs.push(runOf(start, at));
    for (const id of anchors.get(at) ?? []) {
      const anchored = describe(id);
      runs.push({ text: anchored.includes('\n') ? `\n\n${anchored}\n\n` : anchored, markdown: true });
    }
    start = ends ? at + 1 : at;
    if (!ends) continue;
    const paragraph = runsToMarkdown(runs).trim();
    if (paragraph) paragraphs.push(prefixAt(paragraphStart) + paragraph);
    [runs, paragraphStart] = [[], start];
  }
  return paragraphs.join('\n\n');
}

/** The objects to put before each place: a comment goes after the text that it is on. */
function anchorsOf(storage: Message, length: number): Map<number, number[]> {
  const anchors = new Map<number, number[]>();
  const add = (place: number, id: number): void => {
    const at = Math.min(place, length);
    if (id && !anchors.get(at)?.push(id)) anchors.set(at, [id]);
  };
  for (const field of [ATTACHMENTS, FOOTNOTES]) {
    for (const { start, entry } of new Spans(storage, field).entries) add(start, entry.reference(2));
  }
  const comments = new Spans(storage, COMMENTS).entries;
  for (const [index, { entry }] of comments.entries()) add(comments[index + 1]?.start ?? length, entry.reference(2));
  for (const entry of storage.child(RANGE_COMMENTS).children(1)) {
    add((entry.child(1).number(1) ?? 0) + (entry.child(1).number(2) ?? 0), entry.reference(2));
  }
  return anchors;
}

/** Gives the mark of a heading or of a list's item, for each paragraph in turn. */
function paragraphPrefixes(storage: Message, store: ObjectStore): (start: number) => string {
  // An entry with no style keeps the one before it.
  const hasStyle = (entry: Message): boolean => entry.reference(2) !== 0;
  const [styles, lists] = [new Spans(storage, PARAGRAPH_STYLES, hasStyle), new Spans(storage, LIST_STYLES, hasStyle)];
  const levels = new Spans(storage, LIST_LEVELS);
  let counts: number[] = [];
  return (start) => {
    const level = Math.min(levels.entryAt(start)?.number(2) ?? 0, MAX_LEVEL);
    const label = inherited(store, lists.objectAt(start), (style) => style.numbers(11)[level]) ?? NO_LABEL;
    counts = label === NO_LABEL ? [] : counts.slice(0, level + 1);
    if (label === NUMBERED) counts[level] = (counts[level] ?? 0) + 1;
    if (label !== NO_LABEL) return `${'  '.repeat(level)}${label === NUMBERED ? `${counts[level]}.` : '-'} `;
    const name = inherited(store, styles.objectAt(start), (style) => style.child(1).text(1) || undefined) ?? '';
    const heading = /^Heading(?: ([1-4]))?/.exec(name);
    return heading ? `${'#'.repeat(Number(heading[1] ?? 1) + 1)} ` : '';
  };
}

function inherited<Value>(
  store: ObjectStore,
  style: number,
  read: (style: Message) => Value | undefined,
): Value | undefined {
  for (let id = style, depth = 0; id && depth < MAX_STYLE_DEPTH; id = store.get(id).child(1).reference(3), depth++) {
    const value = read(store.get(id));
    if (value !== undefined) return value;
  }
  return undefined;
}
