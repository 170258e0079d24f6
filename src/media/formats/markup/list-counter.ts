import { formatNumeral } from './numerals.js';

export interface ListLevel {
  /** OOXML's name for the kind of numeral, or `bullet`. */
  format: string;
  /** The label, in which `%1` stands for the first level's number; or the bullet's sign. */
  template: string;
  start: number;
  /** Every level's number is shown in digits. */
  legal?: boolean;
  /** How many of the outermost levels restart this one. Unless stated, all those above it. */
  restartedBy?: number;
}

export const MAX_LIST_LEVELS = 10;
export const BULLET = '-';
/** The bullets that say something. */
const BULLETS = new Map(Object.entries({ '☐': '[ ]', '☑': '[x]', '☒': '[x]', '✓': '✓', '✔': '✓', '✗': '✗', '✘': '✗' }));

/** The numbers that one list has reached. */
export class ListCounter {
  private numbers: (number | undefined)[] = [];

  /** Counts an item and gives its label. `restartAt` is a number that the item states for itself. */
  next(levels: (ListLevel | undefined)[], depth: number, restartAt?: number): string {
    const startOf = (at: number): number => levels[at]?.start ?? 1;
    this.numbers = Array.from({ length: MAX_LIST_LEVELS }, (_, at) => {
      const number = this.numbers[at];
      if (at < depth) return number ?? startOf(at);
      if (at === depth) return restartAt ?? (number === undefined ? startOf(at) : number + 1);
      return depth < (levels[at]?.restartedBy ?? at) ? undefined : number;
    });
    const level = levels[depth];
    if (!level || level.format === 'bullet') {
      const sign = BULLETS.get(level?.template ?? '');
      return sign ? `${BULLET} ${sign}` : BULLET;
    }
    const numeral = (at: number): string => {
      const format = levels[at]?.format ?? 'decimal';
      if (format === 'bullet') return '';
      return formatNumeral(
        this.numbers[at] ?? startOf(at),
        level.legal && format !== 'decimalZero' ? 'decimal' : format,
      );
    };
    return level.template.replace(/%([1-9])/g, (_, place: string) => numeral(Number(place) - 1)).trim();
  }

  copy(): ListCounter {
    const copy = new ListCounter();
    copy.numbers = this.numbers;
    return copy;
  }
}
