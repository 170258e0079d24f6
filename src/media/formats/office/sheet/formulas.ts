import { cellName, columnName, columnOf, type Range, rangeFrom, rangeName } from './address.js';

const QUOTED = `"[^"]*"?|'[^']*'?`;
const [WORD_START, WORD_END] = [String.raw`(?<![\p{L}\d_.$])`, String.raw`(?![\p{L}\d_.(![])`];
const [COLUMN, ROW] = [String.raw`\$?[A-Z]{1,3}`, String.raw`\$?\d{1,7}`];
/** Text and names are matched too, so that what looks like a reference inside them is skipped. */
const A1_REFERENCE = new RegExp(
  String.raw`${QUOTED}|\[[^\]]*\]?|${WORD_START}(${COLUMN}${ROW}|${COLUMN}:${COLUMN}|${ROW}:${ROW})${WORD_END}`,
  'gu',
);
const OFFSET = String.raw`(?:\[-?\d{1,7}\]|\d{1,7})?`;
const R1C1 = `(?:R${OFFSET}(?:C${OFFSET})?|C${OFFSET})`;
const R1C1_REFERENCE = new RegExp(`${QUOTED}|${WORD_START}(${R1C1}(?::${R1C1})?)${WORD_END}`, 'gu');
/** What files put before the names of newer functions. Excel does not show it. */
const FUNCTION_PREFIX = /_xl(?:fn|ws|pm)\./g;

/** The formula as it reads when it is copied so many rows down and columns to the right. */
export function shiftFormula(formula: string, rows: number, columns: number): string {
  return formula.replace(A1_REFERENCE, (match, reference?: string) =>
    reference
      ? reference.replace(/\$?(?:[A-Z]+|\d+)/g, (part) => {
          if (part.startsWith('$')) return part;
          return part >= 'A' ? columnName(Math.max(columnOf(part) + columns, 0)) : String(Number(part) + rows);
        })
      : match,
  );
}

/** `R[-1]C` as `B1`, for the cell B2. */
export function fromR1C1(formula: string, row: number, column: number): string {
  const axis = (end: string, letter: string, origin: number, name: (index: number) => string): string => {
    const offset = end.split(letter)[1]?.split('C')[0];
    if (offset === undefined) return '';
    if (/^\d/.test(offset)) return `$${name(Math.max(Number(offset) - 1, 0))}`;
    return name(Math.max(origin + Number(offset.slice(1, -1)), 0));
  };
  return formula.replace(R1C1_REFERENCE, (match, reference?: string) => {
    if (!reference) return match;
    const ends = reference
      .split(':')
      .map((end) => axis(end, 'C', column, columnName) + axis(end, 'R', row, (index) => String(index + 1)));
    const isWholeLine = ends.length === 1 && !/R.*C/.test(reference);
    return isWholeLine ? `${ends[0]}:${ends[0]}` : ends.join(':');
  });
}

export const spellFormula = (formula: string): string => `=${formula.replace(FUNCTION_PREFIX, '')}`;

/** Cells that hold copies of one formula, which is given as it reads in the first of them. */
interface Fill extends Range {
  formula: string;
  isArray?: boolean;
}

/** A sheet's formulas. Copies are joined as they arrive, so a long column of them takes no more room than one. */
export class Formulas {
  private readonly fills: Fill[] = [];
  private readonly lastInColumn = new Map<number, Fill>();

  add(row: number, column: number, formula: string): void {
    const above = this.lastInColumn.get(column);
    if (above?.bottom === row - 1 && shiftFormula(above.formula, row - above.top, 0) === formula) {
      above.bottom = row;
      return;
    }
    const fill = { ...rangeFrom(row, column), formula };
    this.fills.push(fill);
    this.lastInColumn.set(column, fill);
  }

  /** One formula whose results fill a range. */
  addArray(range: Range, formula: string): void {
    this.fills.push({ ...range, formula, isArray: true });
  }

  lines(): string[] {
    const joined: Fill[] = [];
    for (const fill of this.fills.toSorted((a, b) => a.top - b.top || a.left - b.left)) {
      const last = joined.at(-1);
      if (last && continues(last, fill)) last.right = fill.right;
      else joined.push({ ...fill });
    }
    return joined.map((fill) => {
      const [first, all, formula] = [cellName(fill.top, fill.left), rangeName(fill), spellFormula(fill.formula)];
      if (fill.isArray) return `${all}: {${formula}}`;
      return `${first}: ${formula}${all === first ? '' : ` (filled through ${all})`}`;
    });
  }
}

const continues = (before: Fill, fill: Fill): boolean =>
  !before.isArray &&
  !fill.isArray &&
  before.top === fill.top &&
  before.bottom === fill.bottom &&
  before.right === fill.left - 1 &&
  shiftFormula(before.formula, 0, fill.left - before.left) === fill.formula;
