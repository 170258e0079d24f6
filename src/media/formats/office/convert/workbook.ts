import { GatewayError } from '../../../../core/errors.js';
import type { Step } from '../../../../core/media.js';
import { estimateTextTokens } from '../../../../core/text-tokens.js';
import { describeRows } from '../../text/table/describe-rows.js';
import { markdownTable } from './markdown.js';

export interface Grid {
  title: string;
  rows: string[][];
}

const SUMMARY_NOTE = '[This sheet is too large to include whole. A summary follows.]';

/** Small sheets stay whole, and the large ones share what room is left. */
export function renderWorkbook(grids: Grid[], maxTokens: number): { blocks: string[]; steps: Step[] } {
  const sheets = grids.map(({ title, rows }) => {
    const body = markdownTable(rows) || '[This sheet has no cells.]';
    return { heading: `## ${title}`, rows, body, tokens: estimateTextTokens(body) };
  });
  const total = sheets.reduce((sum, { tokens }) => sum + tokens, 0);
  let room = sheets.reduce((left, { heading }) => left - estimateTextTokens(heading) - 2, maxTokens);
  let summarised = 0;
  for (const [index, sheet] of sheets.toSorted((a, b) => a.tokens - b.tokens).entries()) {
    const share = Math.floor(room / (sheets.length - index));
    if (sheet.tokens > share && sheet.rows.length > 0) {
      sheet.body = `${SUMMARY_NOTE}\n${describeRows(sheet.rows, Math.max(0, share - estimateTextTokens(SUMMARY_NOTE) - 1))}`;
      summarised++;
    }
    room -= estimateTextTokens(sheet.body);
  }
  const figures = `about ${total} tokens, and there is room for ${maxTokens}`;
  if (room < 0) {
    throw new GatewayError(
      'media_too_large',
      `The spreadsheet is ${figures}: too few for a summary. Send fewer sheets, or use a model with a larger context.`,
    );
  }
  const reason = `the spreadsheet is ${figures}: ${summarised} of ${sheets.length} sheets became a summary`;
  return {
    blocks: sheets.flatMap(({ heading, body }) => [heading, body]),
    steps: summarised > 0 ? [{ action: 'summarise', reason }] : [],
  };
}
