import type { Cell } from '../address.js';
import { booleanName, errorName, type Fields } from '../binary/fields.js';
import { decodeFormula, type ParsedFormula, readParsedFormula } from '../binary/formula.js';
import { FormulaCells } from '../binary/formula-cells.js';
import type { CellText } from '../cell-styles.js';
import type { Sheet } from '../sheet.js';
import type { Globals } from './globals.js';
import type { BiffRecord } from './records.js';

/** Versions before Excel 5 have other numbers for the same records. */
const KINDS = new Map(
  Object.entries({
    integer: [0x002],
    number: [0x003, 0x203],
    label: [0x004, 0x204],
    boolOrError: [0x005, 0x205],
    formula: [0x006, 0x206, 0x406],
    formulaText: [0x007, 0x207],
    array: [0x021, 0x221],
    packedNumbers: [0x0bd, 0x27e],
    richLabel: [0x0d6],
    sharedLabel: [0x0fd],
    sharedFormula: [0x4bc],
  }).flatMap(([kind, types]) => types.map((type) => [type, kind] as const)),
);
/** A formula's result that ends in this is not a number, and its first byte says what it is. */
const NOT_A_NUMBER = 0xffff;
const RESULT = { text: 0, boolean: 1, error: 2, empty: 3 };

type StyledCell = Cell & { style: number };

export class CellReader {
  private readonly formulas: FormulaCells;
  private lastFormula: StyledCell | undefined;
  /** Formulas whose result is 0 or empty, for as long as no formula of the sheet has had another. */
  private placeholders: { cell: Cell; parsed: ParsedFormula }[] | undefined = [];

  constructor(
    private readonly sheet: Sheet,
    private readonly globals: Globals,
  ) {
    this.formulas = new FormulaCells(sheet, globals.references);
  }

  read({ type, fields }: BiffRecord): void {
    const kind = KINDS.get(type);
    const { version } = fields.dialect;
    const text = (): string => fields.string(type < 0x100 && version === 2 ? 1 : 2);
    if (!kind) return;
    if (kind === 'formulaText') this.set(this.lastFormula, text());
    else if (kind === 'sharedFormula') this.formulas.addGroup(readParsedFormula(fields.skip(8)));
    else if (kind === 'array') {
      const range = fields.range(2, 1);
      this.formulas.addGroup(readParsedFormula(fields.skip(version < 5 ? Math.min(version - 1, 2) : 6)), range);
    } else {
      const [row, column] = [fields.integer(2), fields.integer(2)];
      const cell = { row, column, style: version === 2 ? (fields.integer(3) >> 8) & 0xff : fields.integer(2) };
      if (kind === 'integer') this.set(cell, fields.integer(2));
      else if (kind === 'number') this.set(cell, fields.double());
      else if (kind === 'label') this.set(cell, text());
      else if (kind === 'sharedLabel') this.set(cell, this.globals.strings[fields.integer(4)] ?? '');
      else if (kind === 'boolOrError')
        this.set(cell, (fields.data[fields.at + 1] ? errorName : booleanName)(fields.integer(1)));
      else if (kind === 'formula') this.readFormula(cell, fields);
      else if (kind === 'richLabel') {
        const width = version < 8 ? 1 : 2;
        this.set(cell, fields.withFonts(text(), fields.integer(width), this.globals.styles.fonts, width));
      } else {
        for (fields.skip(-2); fields.left >= 6; cell.column++) {
          this.set({ ...cell, style: fields.integer(2) }, fields.packedNumber());
        }
      }
    }
  }

  /** Programs that write xls files store 0 or nothing for every result, and ask for it to be calculated on loading. */
  finish(): void {
    for (const { cell, parsed } of this.placeholders ?? []) {
      const formula = decodeFormula(parsed, this.globals.references);
      if (formula && !formula.includes('""')) this.sheet.setFormula(cell.row, cell.column, formula, false);
    }
  }

  private readFormula(cell: StyledCell, fields: Fields): void {
    const { version } = fields.dialect;
    const [result, flags] = [fields.bytes(8), fields.integer(version === 2 ? 1 : 2)];
    const parsed = readParsedFormula(fields.skip(version < 5 ? 0 : 4));
    const kind = result.readUInt16LE(6) === NOT_A_NUMBER ? result[0] : undefined;
    if (kind === undefined) this.set(cell, result.readDoubleLE(0));
    else if (kind === RESULT.boolean) this.set(cell, booleanName(result.readUInt8(2)));
    else if (kind === RESULT.error) this.set(cell, errorName(result.readUInt8(2)));
    const calculatesOnLoad = (flags & 2) !== 0;
    if (kind === RESULT.empty || (calculatesOnLoad && result.readDoubleLE(0) === 0))
      this.placeholders?.push({ cell, parsed });
    else this.placeholders = undefined;
    this.lastFormula = cell;
    this.formulas.add({ ...cell, isCalculated: true }, parsed);
  }

  private set(cell: StyledCell | undefined, value: number | CellText): void {
    if (cell) this.sheet.set(cell.row, cell.column, this.globals.styles.show(value, cell.style));
  }
}
