import { atLeast, type Fragment, GAP, join, spaced } from './fragment.js';
import { attribute, childElements, type Element, findInside } from './tree.js';

/** Spans may make a table this many times larger than its cells are many. A larger one is written row by row. */
const MAX_GROWTH = 20;
/** A cell that spans rows is repeated in each, if it is as short as a label. */
const MAX_REPEATED_CHARACTERS = 80;
const PAGE_PARTS = /^(table|h[1-6]|pre)$/;

export interface Cell {
  element: Element;
  content: Fragment;
}

/** The rows of each of the table's sections, with its head first and its foot last. No cell spans two sections. */
export function sectionsOf(table: Element): Element[][] {
  return ['thead', 'tbody', 'tfoot']
    .flatMap((name) => childElements(table, name))
    .map((section) => childElements(section, 'tr'));
}

/** Its caption, and whatever else the parser lets stand between its rows and cells. */
export function outsideCells(part: Element): Element[] {
  return childElements(part).flatMap((child) => {
    if (/^t(head|body|foot|r)$/.test(child.tagName)) return outsideCells(child);
    return /^t[dh]$/.test(child.tagName) ? [] : child;
  });
}

/** A table of data as a Markdown table, and one that only lays a page out as its blocks. */
export function tableToMarkdown(table: Element, sections: Cell[][][]): Fragment {
  const rows = sections.flat();
  const grid = isLayout(table, rows) ? undefined : gridOf(sections, rows.flat().length * MAX_GROWTH);
  const [head, ...body] = grid ?? [];
  if (!head || body.length === 0 || head.length < 2) return atLeast(GAP.paragraph, join(rows.map(rowAsBlocks)));
  const line = (cells: string[]): string => `| ${cells.join(' | ')} |`;
  return spaced([head, head.map(() => '---'), ...body].map(line).join('\n'), GAP.paragraph);
}

function isLayout(table: Element, rows: Cell[][]): boolean {
  if (/^(presentation|none)$/.test(attribute(table, 'role') ?? '')) return true;
  const hasHeaders = rows[0]?.every(({ element }) => element.tagName === 'th') && rows[0].length > 1;
  return !hasHeaders && findInside(table, ({ tagName }) => PAGE_PARTS.test(tagName)) !== undefined;
}

/** Short cells stay on one line, since they belong together: a box and its label, an item and its price. */
function rowAsBlocks(row: Cell[]): Fragment {
  const contents = row.map(({ content }) => content).filter(({ text }) => text);
  if (contents.length > 1 && contents.every(({ text }) => !/^#+ |\n/.test(text)))
    return spaced(contents.map(({ text }) => text).join(' | '), GAP.line);
  return join(contents.map((content) => atLeast(GAP.line, content)));
}

function spanOf({ element }: Cell, name: string): number {
  const span = Number.parseInt(attribute(element, name) ?? '', 10);
  return span === 0 && name === 'rowspan' ? Number.POSITIVE_INFINITY : Math.max(span || 1, 1);
}

/** Each cell under its column, without the rows and columns that only make space. Nothing, past `maxSlots`. */
function gridOf(sections: Cell[][][], maxSlots: number): string[][] | undefined {
  const grid: string[][] = [];
  const used = new Set<number>();
  let slots = 0;
  for (const rows of sections) {
    const lines = rows.map((): string[] => []);
    for (const [top, row] of rows.entries()) {
      let left = 0;
      for (const cell of row) {
        while (lines[top]?.[left] !== undefined) left++;
        const [spanned, width] = [lines.slice(top, top + spanOf(cell, 'rowspan')), spanOf(cell, 'colspan')];
        slots += spanned.length * width;
        if (slots > maxSlots) return undefined;
        const text = cell.content.text.replaceAll('|', '\\|').replace(/\n+/g, '<br>');
        if (text) used.add(left);
        for (const [down, line] of spanned.entries()) {
          for (let right = 0; right < width; right++) line[left + right] ??= '';
          if (down === 0 || text.length <= MAX_REPEATED_CHARACTERS) line[left] ||= text;
        }
        left += width;
      }
    }
    for (const line of lines) if (line.some(Boolean)) grid.push(line);
  }
  if (grid.length * used.size > maxSlots) return undefined;
  const columns = [...used].sort((a, b) => a - b);
  return grid.map((line) => columns.map((column) => line[column] ?? ''));
}
