import { childOf, valueAt, type XmlElement, type XmlNode } from '../../../markup/xml-tree.js';
import { type Cell, gridToBlocks } from '../grid.js';
import { type Context, contentOf, isSettings, type ReadStory, type Scope, within, withMarks } from './context.js';
import { isShading } from './styles.js';
import { changeIn, integerOf } from './values.js';

type Found = [element: XmlElement, scope: Scope];

export function readTable(table: XmlElement, context: Context, readStory: ReadStory): void {
  const strays: string[] = [];
  /** Rows and cells may be wrapped in anything. Whatever else stands among them follows the table. */
  const find = (name: string, nodes: XmlNode[], scope: Scope): Found[] =>
    nodes.flatMap((node): Found[] => {
      if (typeof node === 'string' || ['p', 'r', 'tbl', 'altChunk'].includes(node.name)) {
        for (const block of readStory([node], scope)) strays.push(block);
        return [];
      }
      if (node.name === name) return [[node, scope]];
      return isSettings(node) ? [] : find(name, contentOf(node), within(node, scope));
    });

  const properties = childOf(table, 'tblPr');
  const style = context.styles.named(valueAt(properties, 'tblStyle'));
  const tableScope = { ...scopeOf(properties, context), ...(style.shaded && { hasBackdrop: true }) };
  const rows = find('tr', table.children, tableScope).map(([row, outer], _, all) => {
    const rowProperties = childOf(row, 'trPr');
    let next = Math.max(integerOf(valueAt(rowProperties, 'gridBefore')) ?? 0, 0);
    const cells = find('tc', row.children, scopeOf(rowProperties, outer));
    return cells.map(([cell, scope]): Cell => {
      const cellProperties = childOf(cell, 'tcPr');
      const [column, merge] = [next, childOf(cellProperties, 'vMerge')];
      next += Math.max(integerOf(valueAt(cellProperties, 'gridSpan')) ?? 1, 1);
      const isFrame = cells.length === 1 && all.length === 1;
      const blocks = readStory(cell.children, scopeOf(cellProperties, scope), context.story.isCell || !isFrame);
      return { column, blocks, continues: merge && merge.attributes.val !== 'restart' };
    });
  });
  context.story.append([...gridToBlocks(rows, context.story.isCell, context.assembly), ...strays]);
}

/** The scope inside a table, a row or a cell with these properties. */
function scopeOf(properties: XmlElement | undefined, scope: Scope): Scope {
  return withMarks(
    { ...scope, hasBackdrop: scope.hasBackdrop || isShading(childOf(properties, 'shd')) },
    { change: changeIn(properties) ?? scope.marks.change },
  );
}
