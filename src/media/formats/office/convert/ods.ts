import type { Archive } from './archive.js';
import { Sheet } from './sheet.js';
import { type Attributes, attribute, walkXml } from './xml.js';

const CELLS = new Set(['table-cell', 'covered-table-cell']);
const SPACES = new Set(['s', 'tab', 'line-break']);
const VALUES = ['string-value', 'date-value', 'time-value', 'boolean-value', 'value', 'formula'];

const repeats = (attributes: Attributes, of: string): number =>
  Number(attribute(attributes, `number-${of}-repeated`)) || 1;

/** OpenDocument keeps the text that each cell shows. The raw value serves where a program has left that out. */
export function readOds(archive: Archive): Sheet[] {
  const sheets: Sheet[] = [];
  let [row, rows, column, paragraphs] = [0, 1, 0, 0];
  let [text, comment, inComment] = ['', '', false];
  let cell: Attributes = {};
  const add = (more: string): void => {
    if (inComment) comment += more;
    else text += more;
  };
  const finishCell = (): void => {
    const value = text.trim() || (VALUES.map((name) => attribute(cell, name)).find(Boolean) ?? '');
    const shown = comment ? `${value} [Comment: ${comment.trim()}]` : value;
    const columns = repeats(cell, 'columns');
    for (let n = 0; shown && n < rows * columns; n++) {
      sheets.at(-1)?.set(row + Math.floor(n / columns), column + (n % columns), shown);
    }
    column += columns;
  };
  walkXml(archive.get('content.xml'), {
    open(name, attributes) {
      if (name === 'table') sheets.push(new Sheet(attribute(attributes, 'name') ?? ''));
      else if (name === 'table-row') [rows, column] = [repeats(attributes, 'rows'), 0];
      else if (CELLS.has(name)) [cell, text, comment] = [attributes, '', ''];
      else if (name === 'annotation') inComment = true;
      else if (name === 'p') paragraphs++;
      else if (SPACES.has(name)) add(' ');
    },
    text(more) {
      if (paragraphs > 0) add(more);
    },
    close(name) {
      if (name === 'table-row') row += rows;
      else if (CELLS.has(name)) finishCell();
      else if (name === 'annotation') inComment = false;
      else if (name === 'p' && --paragraphs === 0) add('\n');
    },
  });
  return sheets;
}
