const MAX_DISTINCT = 1000;
const MAX_VALUE_LENGTH = 60;
const COMMONEST = 5;
/** With a leading zero it is a code, such as a postcode. */
const NUMBER = /^[-+]?(?:0|[1-9]\d*|(?=\.\d))(?:\.\d+)?(?:e[-+]?\d{1,2})?$/i;
const GROUPED = /^[-+]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?$/;
const DECIMAL_COMMA = /^[-+]?(?:0|[1-9]\d*|[1-9]\d{0,2}(?:[. \u00a0\u202f]\d{3})+)(?:,\d+)?$/;
const UNIT = /^[$€£¥]\s?|\s?[%$€£¥]$/;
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
    const unit = UNIT.exec(value)?.[0];
    const digits = unit ? value.replace(unit, '') : value;
    const before = this.withPoint.count + this.withComma.count;
    if (digits && NUMBER.test(digits) && /\d/.test(digits)) this.withPoint.add(Number(digits));
    else if (GROUPED.test(digits)) this.withPoint.add(Number(digits.replaceAll(',', '')));
    if (DECIMAL_COMMA.test(digits)) {
      const whole = Number(digits.includes('.') ? Number.NaN : digits);
      this.withComma.add(Number.isNaN(whole) ? Number(digits.replace(/[.\s]/g, '').replace(',', '.')) : whole);
    }
    if (unit && this.withPoint.count + this.withComma.count > before) this.units.add(unit.trim());
  }

  private kind(): string {
    const most = (count: number): boolean => count > this.filled / 2;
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
