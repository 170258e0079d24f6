export interface ListLevel {
  start: number;
  /** Word's code for how the number is written. */
  format: number;
  /** The label, in which characters 0 to 8 stand for the numbers of those levels. */
  template: string;
  /** The numbers of the levels above are shown as digits, whatever their own format. */
  isLegal?: boolean;
  neverRestarts?: boolean;
}

/** A list as paragraphs name it. Those with one `id` share their count. */
export interface List {
  id: number;
  levels: ListLevel[];
  /** By level, the number of its first item here. */
  restarts: Map<number, number>;
}

export const BULLET = 23;
const NO_NUMBER = 255;
const MAX_SPELT = 3999;
const MAX_TEMPLATE = 255;
const ROMAN = Object.entries({
  m: 1000,
  cm: 900,
  d: 500,
  cd: 400,
  c: 100,
  xc: 90,
  l: 50,
  xl: 40,
  x: 10,
  ix: 9,
  v: 5,
  iv: 4,
  i: 1,
});

/** Numbers the items of lists, in the order that they are met. */
export class ListCounter {
  private readonly counts = new Map<number, (number | undefined)[]>();

  next(list: List | undefined, depth: number): string | undefined {
    const level = list?.levels[depth];
    if (!list || !level) return undefined;
    const counts = this.counts.get(list.id) ?? [];
    this.counts.set(list.id, counts);
    counts[depth] = list.restarts.get(depth) ?? (counts[depth] ?? level.start - 1) + 1;
    list.restarts.delete(depth);
    list.levels.forEach(({ neverRestarts, start }, other) => {
      if (other < depth) counts[other] ??= start;
      if (other > depth && !neverRestarts) counts[other] = undefined;
    });
    if (level.format === BULLET) return '-';
    const label = Array.from(level.template.slice(0, MAX_TEMPLATE), (character) => {
      const code = character.charCodeAt(0);
      return code < 9 ? spell(counts[code] ?? 1, level.isLegal ? 0 : (list.levels[code]?.format ?? 0)) : character;
    });
    return label.join('').trim();
  }
}

export function spell(number: number, format: number): string {
  if (format === NO_NUMBER || format === BULLET) return '';
  if (format === 22) return String(number).padStart(2, '0');
  if (format < 1 || format > 4 || number < 1 || number > MAX_SPELT) return String(number);
  const label =
    format <= 2 ? roman(number) : String.fromCharCode(97 + ((number - 1) % 26)).repeat(Math.ceil(number / 26));
  return format % 2 === 1 ? label.toUpperCase() : label;
}

function roman(number: number): string {
  const numeral = ROMAN.find(([, value]) => value <= number);
  return numeral ? numeral[0] + roman(number - numeral[1]) : '';
}
