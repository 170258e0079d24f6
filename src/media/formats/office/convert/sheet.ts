import { GatewayError } from '../../../../core/errors.js';

const MAX_CELLS = 20_000_000;

function checkSize(cells: number): void {
  if (cells <= MAX_CELLS) return;
  throw new GatewayError(
    'media_too_large',
    `A sheet has more than the limit of ${MAX_CELLS} cells. Send a part of it.`,
  );
}

/** The cells of a sheet, as they are shown. */
export class Sheet {
  /** Whether it has pictures, charts, shapes or comments that cannot be read. */
  hasDrawings = false;
  private readonly rows = new Map<number, string[]>();
  private readonly columns = new Set<number>();

  constructor(
    readonly name: string,
    readonly hidden = false,
  ) {}

  set(row: number, column: number, text: string): void {
    if (!text) return;
    const cells = this.rows.get(row) ?? [];
    cells[column] = text;
    checkSize(this.rows.set(row, cells).size * this.columns.add(column).size);
  }

  /** Without the rows and columns that are empty. */
  grid(): string[][] {
    const columns = [...this.columns].sort((a, b) => a - b);
    return [...this.rows].sort(([a], [b]) => a - b).map(([, cells]) => columns.map((column) => cells[column] ?? ''));
  }
}
