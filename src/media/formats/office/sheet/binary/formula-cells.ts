import type { Cell, Range } from '../address.js';
import { NOT_CALCULATED, type Sheet } from '../sheet.js';
import { decodeFormula, type ParsedFormula } from './formula.js';
import type { References } from './operands.js';

/** A formula that is only this token points to the cell where a shared or array formula starts. */
const POINTER = 0x01;
const DATA_TABLE = 0x02;

interface FormulaCell extends Cell {
  isCalculated: boolean;
}

/** Gives a sheet its binary formulas. A shared or array formula comes in the record after its first cell. */
export class FormulaCells {
  private readonly groups = new Map<string, ParsedFormula | 'array'>();
  private waiting: { cell: FormulaCell; key: string } | undefined;

  constructor(
    private readonly sheet: Sheet,
    private readonly references: References,
  ) {}

  add(cell: FormulaCell, formula: ParsedFormula): void {
    if (formula.tokens[0] !== POINTER) {
      this.set(cell, formula);
      return;
    }
    const key = formula.tokens.toString('hex') + formula.extra.toString('hex', 0, 4);
    const group = this.groups.get(key);
    if (!group) this.waiting = { cell, key };
    else if (group !== 'array') this.set(cell, group, cell);
  }

  /** `array` is the range of an array formula. Without it, the formula is shared. */
  addGroup(formula: ParsedFormula, array?: Range): void {
    if (!this.waiting) return;
    const { cell, key } = this.waiting;
    this.waiting = undefined;
    this.groups.set(key, array ? 'array' : formula);
    this.set(cell, formula, array ? undefined : cell, array);
  }

  private set({ row, column, isCalculated }: FormulaCell, formula: ParsedFormula, origin?: Cell, array?: Range): void {
    const text = decodeFormula(formula, this.references, origin);
    if (text) this.sheet.setFormula(row, column, text, isCalculated, array);
    else
      this.sheet.omit(formula.tokens[0] === DATA_TABLE ? 'formulas of data tables' : 'formulas that cannot be decoded');
    if (!text && !isCalculated) this.sheet.set(row, column, NOT_CALCULATED);
  }
}
