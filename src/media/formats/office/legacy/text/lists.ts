import { ListCounter, type ListLevel } from '../../../markup/list-counter.js';

/** A list as paragraphs name it. Those with one `id` share their count. */
export interface List {
  id: number | string;
  levels: ListLevel[];
  /** By level, the number of its first item here. */
  restarts: Map<number, number>;
}

/** A level as it is stored. In its text, characters 0 to 8 stand for the numbers of those levels. */
interface StoredLevel {
  start: number;
  numeral: number;
  text: string;
  legal?: boolean;
  neverRestarts?: boolean;
}

export const LEVELS = 9;
export const BULLETED = 23;
const MAX_TEXT = 255;
/** By Word's code, the name that OOXML gives each kind of numeral. */
const NUMERALS: Record<number, string> = {
  1: 'upperRoman',
  2: 'lowerRoman',
  3: 'upperLetter',
  4: 'lowerLetter',
  5: 'ordinal',
  6: 'cardinalText',
  7: 'ordinalText',
  9: 'chicago',
  11: 'japaneseCounting',
  14: 'decimalFullWidth',
  18: 'decimalEnclosedCircle',
  20: 'aiueoFullWidth',
  21: 'irohaFullWidth',
  22: 'decimalZero',
  [BULLETED]: 'bullet',
  24: 'ganada',
  25: 'chosung',
  30: 'ideographTraditional',
  35: 'taiwaneseCountingThousand',
  37: 'chineseCounting',
  39: 'chineseCountingThousand',
  46: 'arabicAlpha',
  47: 'hebrew2',
  48: 'arabicAbjad',
  58: 'russianLower',
  59: 'russianUpper',
  255: 'none',
};

export function levelOf({ start, numeral, text, legal, neverRestarts }: StoredLevel): ListLevel {
  const template = Array.from(text.slice(0, MAX_TEXT), (sign) =>
    sign.charCodeAt(0) < LEVELS ? `%${sign.charCodeAt(0) + 1}` : sign,
  ).join('');
  return { start, format: NUMERALS[numeral] ?? 'decimal', template, legal, restartedBy: neverRestarts ? 0 : undefined };
}

/** Labels the items of all lists, in the order that they are met. */
export class ListLabels {
  private readonly counters = new Map<List['id'], ListCounter>();

  next(list: List | undefined, depth: number): string | undefined {
    if (!list?.levels[depth]) return undefined;
    const [counter, restartAt] = [this.counters.get(list.id) ?? new ListCounter(), list.restarts.get(depth)];
    this.counters.set(list.id, counter);
    list.restarts.delete(depth);
    return counter.next(list.levels, depth, restartAt);
  }
}
