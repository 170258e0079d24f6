import { GatewayError } from '../../../../core/errors.js';
import type { Step } from '../../../../core/media.js';
import { formatPages, selectedPages } from '../../../../core/page-selection.js';
import { estimateTextTokens } from '../../../../core/text-tokens.js';
import { type Content, noteOf } from '../convert/content.js';
import { PICTURE_MARK, withoutMarks } from '../convert/picture-mark.js';
import type { OfficeRecipe } from '../recipes.js';
import { rangeName, sheetPrefix } from './address.js';
import { spellFormula } from './formulas.js';
import { SheetMarkdown, tokensOf } from './sheet-markdown.js';
import type { DefinedName, Workbook } from './workbook.js';

/** Names that Excel keeps for itself: print areas, filters, views and newer functions. */
const INTERNAL_NAME = /^(_xl|_FilterDatabase$|Print_(Area|Titles)$|Excel_BuiltIn_|Z_[\dA-F_]{36}_\.wvu)/i;
/** Of the room, for defined names. Old workbooks gather thousands. */
const NAMES_SHARE = 0.1;

const sum = <Item>(items: Item[], count: (item: Item) => number): number =>
  items.reduce((total, item) => total + count(item), 0);

export function workbookToMarkdown(workbook: Workbook, { pages, maxTokens }: OfficeRecipe): Content {
  const { assets, sheetCount: count } = workbook;
  const numbers = selectedPages(pages, count, 'sheet');
  const sheets = workbook.sheets.map((sheet) => new SheetMarkdown(sheet));
  const isPart = numbers.length < count;
  const selection = isPart
    ? [`as asked, only these of the workbook's ${count} sheets are included: ${formatPages(numbers)}`]
    : [];
  const names = listNames([...workbook.names, ...tableNames(workbook, sheets)], maxTokens * NAMES_SHARE);
  const omissions = [...workbook.omissions, ...omissionsOf(sheets), ...names.omissions];
  const [before, after] = [selection.map(noteOf), [...names.blocks, ...omissions.map(noteOf)]];
  const isReferredTo = sheets.some(
    ({ sheet, formulas }) => sheet.refersToOthers || formulas.some((formula) => formula.includes('!')),
  );
  const body = fitSheets(sheets, isReferredTo, maxTokens - tokensOf([...before, ...after]));
  const uncalculated = sum(sheets, ({ sheet }) => sheet.uncalculated);
  const unknownResults = `formulas that were never calculated are shown in place of their values: ${uncalculated}`;
  return {
    blocks: [...before, ...body.blocks, ...after],
    assets: [...assets.keys(), ...(isPart ? [] : workbook.pictures.filter((data) => !assets.has(data)))],
    steps: [
      ...selection.map((reason) => ({ action: 'pages', reason })),
      ...body.steps,
      ...hiddenSteps(sheets),
      ...(uncalculated > 0 ? [{ action: 'note', reason: unknownResults }] : []),
      ...omissions.map((reason) => ({ action: 'omit', reason })),
    ],
    hasText:
      isPart ||
      sheets.some(
        ({ sheet, formulas }) =>
          sheet.rows.size + formulas.length > 0 || [...sheet.blocks].some((block) => block.replace(PICTURE_MARK, '')),
      ),
  };
}

/** Small sheets stay whole, and the large ones share what room is left. */
function fitSheets(
  sheets: SheetMarkdown[],
  isReferredTo: boolean,
  maxTokens: number,
): Pick<Content, 'blocks' | 'steps'> {
  const bodies = sheets.map((markdown) => {
    const blocks = markdown.whole(isReferredTo);
    return { markdown, blocks, tokens: tokensOf(blocks) };
  });
  let room = maxTokens - tokensOf(sheets.map(({ heading }) => heading));
  let [summarised, cut] = [0, 0];
  for (const [index, body] of bodies.toSorted((a, b) => a.tokens - b.tokens).entries()) {
    const share = Math.floor(room / (bodies.length - index));
    const { rows, blocks } = body.markdown.sheet;
    if (body.tokens > share && rows.size + blocks.size > 0) {
      const short = body.markdown.shortened(share, isReferredTo);
      body.blocks = short.blocks;
      cut += short.cut;
      if (short.isSummary) summarised++;
    }
    room -= tokensOf(body.blocks);
  }
  const figures = `about ${sum(bodies, ({ tokens }) => tokens)} tokens, and there is room for ${maxTokens}`;
  if (room < 0) {
    throw new GatewayError(
      'media_too_large',
      `The spreadsheet is ${figures}: too few for a summary. Pick fewer sheets with pages, or use a model with a larger context.`,
    );
  }
  const steps: Step[] = [];
  const reason = `the spreadsheet is ${figures}: ${summarised} of ${sheets.length} sheets became a summary`;
  if (summarised > 0) steps.push({ action: 'summarise', reason });
  if (cut > 0)
    steps.push({ action: 'omit', reason: `there is no room for ${cut} formulas, comments, charts or notes` });
  return { blocks: bodies.flatMap(({ markdown, blocks }) => [markdown.heading, ...blocks]), steps };
}

/** A table's place matters only to formulas that name it. */
function tableNames({ tables }: Workbook, sheets: SheetMarkdown[]): DefinedName[] {
  if (!sheets.some(({ sheet, formulas }) => sheet.uncalculated > 0 || formulas.length > 0)) return [];
  return tables.map(({ name, sheet, range }) => ({
    name,
    formula: range ? sheetPrefix(sheet) + rangeName(range) : '',
  }));
}

function listNames(names: DefinedName[], maxTokens: number): { blocks: string[]; omissions: string[] } {
  const lines = names
    .filter(({ name, formula }) => formula && !INTERNAL_NAME.test(name))
    .map(({ name, formula, scope, hidden }) =>
      withoutMarks(`${scope ? `${scope}!` : ''}${name}${hidden ? ' (hidden)' : ''}: ${spellFormula(formula)}`),
    );
  let room = maxTokens;
  const kept = lines.filter((line) => {
    room -= estimateTextTokens(line) + 1;
    return room >= 0;
  });
  return {
    blocks: kept.length > 0 ? ['## Defined names', kept.join('\n')] : [],
    omissions: kept.length < lines.length ? [`there is no room for ${lines.length - kept.length} defined names`] : [],
  };
}

function omissionsOf(sheets: SheetMarkdown[]): string[] {
  const counts = new Map<string, number>();
  for (const { sheet } of sheets)
    for (const [what, count] of sheet.omitted) counts.set(what, (counts.get(what) ?? 0) + count);
  return Array.from(counts, ([what, count]) => `${what} are not included: ${count}`);
}

function hiddenSteps(sheets: SheetMarkdown[]): Step[] {
  const marked = (texts: Iterable<string>): number => [...texts].filter((text) => text.includes('[hidden: ')).length;
  const counts = Object.entries({
    sheets: sum(sheets, ({ sheet }) => Number(sheet.hidden)),
    rows: sum(sheets, ({ hiddenRows }) => hiddenRows.length),
    columns: sum(sheets, ({ hiddenColumns }) => hiddenColumns.length),
    cells: sum(sheets, ({ sheet }) => sum([...sheet.rows.values()], (cells) => marked(Object.values(cells)))),
    shapes: sum(sheets, ({ sheet }) => marked(sheet.blocks)),
  }).flatMap(([what, count]) => (count > 0 ? [`${what}: ${count}`] : []));
  const reason = `what the workbook hides is included, and marked (${counts.join(', ')})`;
  return counts.length > 0 ? [{ action: 'hidden', reason }] : [];
}
