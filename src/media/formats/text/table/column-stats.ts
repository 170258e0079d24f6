const MAX_DISTINCT = 1000;
const MAX_VALUE_LENGTH = 60;
const COMMONEST = 5;
/** With a leading zero it is a code, such as a postcode. */
const NUMBER = /^[-+]?(?:0|[1-9]\d*|(?=\.\d))(?:\.\d+)?(?:e[-+]?\d{1,2})?$/i;
const GROUPED = /^[-+]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?$/;
const DECIMAL_COMMA = /^[-+]?(?:0|[1-9]\d*|[1-9]\d{0,2}(?:[. \u00a0\u202f]\d{3})+)(?:,\d+)?$/;
const UNIT = /^[$€£¥]\s?|\s?[%$€£¥]$/;
const MAY_BE_FIGURES = /^[-+.\d$€£¥]/;
const ISO_DATE = /^\d{4}-\d\d-\d\d(?:$|[T ]\d)/;

/** A column's numbers, under one way of writing them. */
class Numbers {
  count = 0;
  private min = Infinity;
  private max = -Infinity;
  private sum = 0;

  add(value: number): void {
    this.count++;
    this.sum += value;
    if (value < this.min) this.min = value;
    if (value > this.max) this.max = value;
  }

  describe(): string {
    const [mean, sum] = [(this.sum / this.count).toPrecision(7), this.sum.toPrecision(13)].map(Number);
    return `min ${this.min}, max ${this.max}, mean ${mean}, sum ${sum}`;
  }
}

export function shorten(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length).replace(/[\ud800-\udbff]$/, '')}…` : text;
}

/** What one column holds, in bounded memory. */
export class ColumnStats {
  private filled = 0;
  private readonly withPoint = new Numbers();
  private readonly withComma = new Numbers();
  private readonly units = new Set<string>();
  private readonly dates = { count: 0, first: '', last: '' };
  private readonly counts = new Map<string, number>();
  private overflowed = false;

  add(cell: string): void {
    const value = cell.trim();
    if (!value) return;
    this.filled++;
    this.count(value);
    if (!MAY_BE_FIGURES.test(value)) return;
    if (ISO_DATE.test(value)) this.addDate(value);
    else if (value.length <= MAX_VALUE_LENGTH) this.addNumber(value);
  }

  describe(rows: number): string {
    if (this.filled === 0) return 'empty';
    return [this.kind(), `${rows - this.filled} empty`, this.values()].join('; ');
  }

  private count(value: string): void {
    if (this.overflowed) return;
    this.counts.set(value, (this.counts.get(value) ?? 0) + 1);
    this.overflowed = this.counts.size > MAX_DISTINCT;
    if (this.overflowed) this.counts.clear();
  }

  private addDate(value: string): void {
    if (this.dates.count++ === 0 || value < this.dates.first) this.dates.first = value;
    if (value > this.dates.last) this.dates.last = value;
  }

  private addNumber(value: string): void {
    if (NUMBER.test(value)) {
      this.addDigits(value, Number(value));
      return;
    }
    const unit = UNIT.exec(value)?.[0];
    const digits = unit ? value.replace(unit, '') : value;
    const plain = NUMBER.test(digits) || GROUPED.test(digits) ? Number(digits.replaceAll(',', '')) : undefined;
    if (this.addDigits(digits, plain) && unit) this.units.add(unit.trim());
  }

  /** `plain` is their value if the decimal mark is a point. Tells whether they are a number either way. */
  private addDigits(digits: string, plain: number | undefined): boolean {
    if (plain !== undefined) this.withPoint.add(plain);
    if (!DECIMAL_COMMA.test(digits)) return plain !== undefined;
    const unmarked = plain !== undefined && !digits.includes('.') && !digits.includes(',');
    this.withComma.add(unmarked ? plain : Number(digits.replace(/[.\s]/g, '').replace(',', '.')));
    return true;
  }

  private kind(): string {
    const most = (count: number): boolean => count >= this.filled / 2;
    const others = (count: number): string =>
      count < this.filled ? `, not counting ${this.filled - count} other values` : '';
    const { count, first, last } = this.dates;
    if (most(count))
      return `date, ${shorten(first, MAX_VALUE_LENGTH)} to ${shorten(last, MAX_VALUE_LENGTH)}${others(count)}`;
    const comma = this.withComma.count > this.withPoint.count;
    const numbers = comma ? this.withComma : this.withPoint;
    if (!most(numbers.count)) return 'text';
    const unit = this.units.size > 0 ? ` in ${[...this.units].join(' or ')}` : '';
    return `number${unit}${comma ? ' (decimal comma)' : ''}, ${numbers.describe()}${others(numbers.count)}`;
  }

  private values(): string {
    if (this.overflowed) return `over ${MAX_DISTINCT} distinct`;
    const commonest = [...this.counts]
      .filter(([, count]) => count > 1)
      .sort((a, b) => b[1] - a[1])
      .slice(0, COMMONEST)
      .map(([value, count]) => `${JSON.stringify(shorten(value, MAX_VALUE_LENGTH))} (${count})`);
    return `${this.counts.size} distinct${commonest.length > 0 ? `, commonest ${commonest.join(', ')}` : ''}`;
  }
}
