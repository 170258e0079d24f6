import { format, isDateFormat } from 'numfmt';

const DAYS_FROM_1900_TO_1904 = 1462;
const ELAPSED_TIME = /\[(h+|m+|s+)\]/i;
const OPTIONS = { nbsp: false, overflow: '######' };
const SHORT_DATE = 'yyyy-mm-dd';

/** Formats that a file names by number alone. Those that follow the reader's locale get a neutral form. */
const BUILT_IN: [ids: number[], pattern: string][] = [
  [[1], '0'],
  [[2], '0.00'],
  [[3, 5, 6, 37, 38, 41, 42], '#,##0'],
  [[4, 7, 8, 39, 40, 43, 44], '#,##0.00'],
  [[9], '0%'],
  [[10], '0.00%'],
  [[11], '0.00E+00'],
  [[12], '# ?/?'],
  [[13], '# ??/??'],
  [[14, 27, 28, 29, 30, 31, 36, 50, 51, 52, 53, 54, 55, 56, 57, 58], SHORT_DATE],
  [[15], 'd-mmm-yy'],
  [[16], 'd-mmm'],
  [[17], 'mmm-yy'],
  [[18], 'h:mm AM/PM'],
  [[19], 'h:mm:ss AM/PM'],
  [[20, 32, 34], 'h:mm'],
  [[21, 33, 35], 'h:mm:ss'],
  [[22], `${SHORT_DATE} h:mm`],
  [[45], 'mm:ss'],
  [[46], '[h]:mm:ss'],
  [[47], 'mm:ss.0'],
  [[48], '##0.0E+0'],
];

type Formatter = (value: number | string) => string;

/** All 15 digits that Excel keeps, so that a long id does not become 1.23457E+12. */
export const general: Formatter = (value) =>
  String(typeof value === 'string' || Number.isInteger(value) ? value : Number(value.toPrecision(15)));

/** Shows a workbook's values as Excel does. */
export class NumberFormats {
  /** By id. */
  readonly patterns = new Map(BUILT_IN.flatMap(([ids, pattern]) => ids.map((id) => [id, pattern] as const)));
  from1904 = false;
  private readonly formatters = new Map<number, Formatter>();

  /** Empty when the format hides the value. */
  show(value: number | string, id: number): string {
    const formatter = this.formatters.get(id) ?? this.formatterOf(this.patterns.get(id));
    this.formatters.set(id, formatter);
    return formatter(value);
  }

  private formatterOf(pattern: string | undefined): Formatter {
    if (!pattern || /^(general|@)$/i.test(pattern)) return general;
    try {
      format(pattern, 0);
    } catch {
      return general;
    }
    const shift = this.from1904 && isDateFormat(pattern) && !ELAPSED_TIME.test(pattern) ? DAYS_FROM_1900_TO_1904 : 0;
    const changesText = format(pattern, 'text', OPTIONS).trim() !== 'text';
    return (value) => {
      if (typeof value === 'string') return changesText ? format(pattern, value, OPTIONS).trim() : value;
      const shown = format(pattern, value + shift, OPTIONS).trim();
      return shown === OPTIONS.overflow ? general(value) : shown;
    };
  }
}
