import { dateText, durationText, type Findings, FORMULAS, type Grid, numberText, setCell } from '../content.js';
import { readCell, type StoredCell } from './cells.js';
import { Message } from './message.js';
import type { ObjectStore } from './objects.js';

/** The fields of a table's data store. */
const [TILES, STRINGS, TILE_STARTS, EARLIER_FORMATS, MENUS, RICH_TEXTS, COMMENTS, FORMATS] = [
  3, 4, 9, 11, 16, 17, 19, 22,
];
const [BOOLEAN, DURATION, ERROR, CURRENCY] = [6, 7, 8, 10];
const [CURRENCY_FORMAT, PERCENT_FORMAT, MENU_FORMAT] = [257, 258, 266];
const ROWS_PER_TILE = 256;
const NO_CELL = 0xffff;

/** The cells of a table model. They are kept in tiles of rows, and their texts apart, in lists. */
export function gridOf(model: Message, store: ObjectStore, findings: Findings, describe: (id: number) => string): Grid {
  const data = model.child(4);
  const listOf = (field: number): Map<number | undefined, Message> => {
    const list = store.get(data.reference(field));
    const segments = [list].concat(list.references(4).map((id) => store.get(id)));
    return new Map(segments.flatMap((each) => each.children(3)).map((entry) => [entry.number(1), entry]));
  };
  const [strings, menus, richTexts, comments] = [listOf(STRINGS), listOf(MENUS), listOf(RICH_TEXTS), listOf(COMMENTS)];
  const formats = listOf(data.reference(FORMATS) ? FORMATS : EARLIER_FORMATS);
  // Cells with the same text share an entry, and an object is described only once.
  const described = new Map<number, string>();
  const textOf = (id = 0): string => described.get(id) ?? (described.set(id, describe(id)).get(id) as string);

  const contentOf = (cell: StoredCell): string => {
    if (cell.type === ERROR) return '#ERROR';
    if (cell.richText !== undefined) return textOf(richTexts.get(cell.richText)?.reference(9));
    if (cell.string !== undefined) return strings.get(cell.string)?.text(3) ?? '';
    if (cell.date !== undefined) return dateText(cell.date);
    if (cell.number === undefined) return '';
    if (cell.type === BOOLEAN) return cell.number ? 'TRUE' : 'FALSE';
    if (cell.type === DURATION) return durationText(cell.number);
    const format = formats.get((cell.type === CURRENCY && cell.currencyFormat) || cell.format)?.child(6);
    if (format?.number(1) === MENU_FORMAT) {
      // In the earlier layout, the cell of a pop-up menu holds only the place of its choice.
      const choice = store.get(menus.get(format.number(39))?.reference(4) ?? 0).buffers(2)[cell.number];
      if (choice) return choiceText(new Message(choice));
    }
    if (format?.number(1) === PERCENT_FORMAT) return `${numberText(cell.number * 100)}%`;
    return `${numberText(cell.number)} ${format?.number(1) === CURRENCY_FORMAT ? format.text(3) : ''}`.trim();
  };

  const grid: Grid = new Map();
  const starts = new Map(
    data
      .child(TILE_STARTS)
      .children(1)
      .map((node) => [node.number(2), node.number(1)]),
  );
  const tiles = data.child(TILES);
  const byObject = new Map(tiles.children(1).map((tile) => [tile.reference(2), tile.number(1) ?? 0]));
  for (const [id, tile] of byObject) {
    const firstRow = starts.get(tile) ?? tile * (tiles.number(2) ?? ROWS_PER_TILE);
    if (!store.objects.has(id)) findings.omit('Damaged parts of tables');
    for (const row of store.get(id).children(5)) {
      for (const [column, record] of recordsOf(row)) {
        const cell = readCell(record);
        if (cell.formula !== undefined) findings.omit(FORMULAS);
        const note = textOf(comments.get(cell.comment)?.reference(10));
        setCell(grid, firstRow + (row.number(1) ?? 0), column, `${contentOf(cell)} ${note}`.trim());
      }
    }
  }
  return grid;
}

function choiceText(choice: Message): string {
  const [[date], [number]] = [choice.child(3).buffers(1), choice.child(4).buffers(1)];
  if (date) return dateText(date.readDoubleLE(0));
  return number ? numberText(number.readDoubleLE(0)) : choice.child(5).text(1);
}

/** A row has its cells in the current layout, the earlier one, or both. */
function* recordsOf(row: Message): Generator<[column: number, record: Buffer]> {
  const isCurrent = row.buffers(6).length > 0;
  const [[records], [offsets]] = [row.buffers(isCurrent ? 6 : 3), row.buffers(isCurrent ? 7 : 4)];
  if (!records || !offsets) return;
  const unit = isCurrent && row.number(8) ? 4 : 1;
  for (let column = 0; 2 * column + 1 < offsets.length; column++) {
    const offset = offsets.readUInt16LE(2 * column);
    if (offset !== NO_CELL) yield [column, records.subarray(offset * unit)];
  }
}
