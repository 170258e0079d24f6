import type { PageSelection } from '../../../../core/page-selection.js';
import type { Range } from './address.js';
import { Sheet } from './sheet.js';

export interface DefinedName {
  name: string;
  formula: string;
  /** The sheet in which it holds, when it does not hold in all. */
  scope?: string;
  hidden?: boolean;
}

/** A range that formulas name as `Sales[Amount]`. */
export interface NamedTable {
  name: string;
  sheet: string;
  range: Range | undefined;
}

/** What the reader of each format fills in. */
export class Workbook {
  /** Those that the caller picked. */
  readonly sheets: Sheet[] = [];
  sheetCount = 0;
  readonly names: DefinedName[] = [];
  readonly tables: NamedTable[] = [];
  /** The pictures on the sheets, with their ids. */
  readonly assets = new Map<Buffer, number>();
  /** All of the file's pictures, since some belong to no drawing: backgrounds, and those in headers and in cells. */
  pictures: Buffer[] = [];
  /** The reasons of steps. */
  readonly omissions = new Set<string>();

  constructor(private readonly pages: PageSelection | undefined) {}

  /** Undefined for a sheet that is not wanted, and need not be read. */
  addSheet(name: string, hidden: boolean): Sheet | undefined {
    const number = ++this.sheetCount;
    if (this.pages && !this.pages.some(([first, last]) => number >= first && number <= last)) return undefined;
    const sheet = new Sheet(name, hidden, this.assets);
    this.sheets.push(sheet);
    return sheet;
  }
}
