import { childrenOf, type XmlElement, type XmlNode } from '../../../markup/xml-tree.js';
import { type Cell, gridToBlocks } from '../grid.js';
import { type Context, type ReadStory, type Scope, within } from './context.js';
import { countOf } from './lists.js';

type Found = [element: XmlElement, scope: Scope];

/** Empty rows and cells are repeated only to fill a page or a sheet. */
const MAX_EMPTY_REPEATS = 64;

export function readTable(table: XmlElement, context: Context, readStory: ReadStory): void {
  const { assembly, story } = context;
  const strays: string[] = [];
  /** Rows and cells may be wrapped in anything. Whatever else stands among them follows the table. */
  const find = (suffix: string, nodes: XmlNode[], scope: Scope): Found[] =>
    nodes.flatMap((node): Found[] => {
      if (typeof node === 'string' || ['p', 'h', 'table'].includes(node.name)) {
        for (const block of readStory([node], scope)) strays.push(block);
        return [];
      }
      return node.name.endsWith(suffix)
        ? [[node, within(node, scope)]]
        : find(suffix, node.children, within(node, scope));
    });
  /** The copies that a repeat count stands for. */
  const repeated = <T>(item: T, count: string | undefined, size: number): T[] => {
    const times = Math.min(countOf(count) || 1, size > 0 ? Infinity : MAX_EMPTY_REPEATS);
    assembly.spend((times - 1) * (size + MAX_EMPTY_REPEATS));
    return Array<T>(times).fill(item);
  };

  /** The last row that a cell above spans, by column. */
  const spannedTo = new Map<number, number>();
  const rows = find('table-row', table.children, within(table, context)).flatMap(([row, rowScope], index, all) => {
    const found = find('table-cell', row.children, rowScope);
    const isFrame = all.length === 1 && found.length === 1;
    const cells = found
      .flatMap(([cell, scope]) => {
        const blocks = readStory(cell.children, scope, story.isCell || !isFrame);
        const value = blocks.length === 0 && storedValue(cell);
        if (value) blocks.push(value);
        return repeated({ cell, blocks }, cell.attributes['number-columns-repeated'], blocks.join('').length);
      })
      .flatMap(({ cell, blocks }, column): Cell[] => {
        const isCovered = cell.name === 'covered-table-cell';
        if (!isCovered) spannedTo.set(column, index + (countOf(cell.attributes['number-rows-spanned']) ?? 1) - 1);
        const continues = isCovered && index <= (spannedTo.get(column) ?? -1);
        return isCovered && !continues && blocks.length === 0 ? [] : [{ column, blocks, continues }];
      });
    const size = cells.reduce((sum, { blocks }) => sum + blocks.join('').length, 0);
    return repeated(cells, row.attributes['number-rows-repeated'], size && size + cells.length);
  });
  story.append([...gridToBlocks(rows, story.isCell, assembly), ...strays]);
}

/** Some writers give a cell a value and no text. */
function storedValue(cell: XmlElement): string | undefined {
  const { attributes } = cell;
  if (childrenOf(cell).length > 0) return undefined;
  return attributes['string-value'] ?? attributes.value ?? attributes['date-value'] ?? attributes['time-value'];
}
