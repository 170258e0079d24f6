import { toDocument } from '@firecrawl/anydoc';
import { isPicture } from '../inspect/zip.js';
import { type Archive, writeArchive } from './archive.js';
import { type Content, noteOf } from './content.js';
import { MarkdownWriter, withoutMarks } from './markdown.js';
import { readOds } from './ods.js';
import type { Sheet } from './sheet.js';
import { type Grid, renderWorkbook } from './workbook.js';
import { readXls } from './xls.js';
import { readXlsx } from './xlsx.js';

const UNFORMATTED = 'number formats cannot be read from this kind of workbook, so 12.5% appears as 0.125';

/** anydoc drops number formats, so it reads only the rare kinds: xlsb, and Excel 95 and older. */
export async function readSpreadsheet(
  input: Buffer,
  extension: string,
  archive: Archive | undefined,
  maxTokens: number,
): Promise<Content> {
  const sheets = archive ? (extension === 'ods' ? readOds : readXlsx)(archive) : readXls(input);
  const grids = sheets?.map(gridOf) ?? (await unformattedGrids(archive ? writeArchive(archive) : input));
  const { blocks, steps } = renderWorkbook(grids, maxTokens);
  const omit = (reason: string): void => {
    blocks.push(noteOf(reason));
    steps.push({ action: 'omit', reason });
  };
  const entries = [...(archive ?? [])];
  const charts = entries.filter(([name]) => /^(xl\/charts\/chart[^/]*|Object \d+\/content)\.xml$/.test(name)).length;
  if (!sheets) omit(UNFORMATTED);
  if (charts > 0) omit(`the workbook's charts are not drawn: ${charts}`);
  if (sheets?.some(({ hasDrawings }) => hasDrawings))
    omit("the workbook's pictures, charts, shapes and comments are not included");
  return {
    blocks: blocks.map(withoutMarks),
    assets: entries.filter(([name]) => isPicture(name)).map(([, data]) => data),
    steps,
    hasText: grids.some(({ rows }) => rows.length > 0),
  };
}

function gridOf(sheet: Sheet): Grid {
  return { title: `Sheet: ${sheet.name}${sheet.hidden ? ' (hidden)' : ''}`, rows: sheet.grid() };
}

async function unformattedGrids(input: Buffer): Promise<Grid[]> {
  const document = await toDocument(input);
  const writer = new MarkdownWriter(document);
  return document.blocks.flatMap(({ table }, index) => {
    const name = document.blocks[index - 1]?.content?.[0]?.text;
    return table ? [{ title: name ? `Sheet: ${name}` : 'Sheet', rows: writer.rows(table.grid) }] : [];
  });
}
