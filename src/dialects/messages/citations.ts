import { TextRuns, UNSIGNED_CITATION, urlOf } from '../../core/citations.js';
import type { Citation } from '../../core/events.js';
import type { JsonObject } from '../../core/json.js';
import type { ReplyText } from '../../core/reply.js';

const LOCATIONS = {
  char: { type: 'char_location', start: 'start_char_index', end: 'end_char_index' },
  page: { type: 'page_location', start: 'start_page_number', end: 'end_page_number' },
  block: { type: 'content_block_location', start: 'start_block_index', end: 'end_block_index' },
};

export function encodeCitation(citation: Citation): JsonObject {
  const { document, title, quote = '' } = citation;
  if (document?.unit && document.start !== undefined) {
    const names = LOCATIONS[document.unit];
    return {
      type: names.type,
      cited_text: quote,
      document_index: document.index,
      document_title: title ?? null,
      [names.start]: document.start,
      [names.end]: document.end ?? document.start + 1,
    };
  }
  const url = urlOf(citation);
  const type = 'web_search_result_location';
  return { type, cited_text: quote, url, title: title || url, encrypted_index: UNSIGNED_CITATION };
}

/** Clients parse a structured answer from one block, so such text is never divided. */
export function opensJson(text: string): boolean {
  return /^\s*(\{|\[\s*["{[])/.test(text);
}

/** A citation has no span in this API. It covers its block, so the text is divided where spans start and end. */
export function citedBlocks({ text, citations = [] }: ReplyText): JsonObject[] {
  const edges = opensJson(text) ? [] : citations.flatMap(({ span }) => (span ? [span.start, span.end] : []));
  const runs = new TextRuns<{ type: 'text'; text: string; citations?: JsonObject[] }>();
  const blocks = divide(text, edges).map((piece) => ({ type: 'text' as const, text: piece }));
  for (const block of blocks) runs.extend(block, block.text.length);
  for (const citation of citations) {
    const block = runs.find(citation.span)?.run;
    if (!block) continue;
    block.citations ??= [];
    block.citations.push(encodeCitation(citation));
  }
  return blocks;
}

/** No piece is blank, which Claude would refuse on the next turn, and no character is cut in half. */
function divide(text: string, edges: number[]): string[] {
  const pieces: string[] = [];
  const wordsEnd = text.trimEnd().length;
  let from = 0;
  let previous = 0;
  let hasWords = false;
  for (const edge of edges.sort((a, b) => a - b)) {
    hasWords ||= /\S/.test(text.slice(previous, edge));
    previous = edge;
    if (!hasWords || edge >= wordsEnd || (text.codePointAt(edge - 1) as number) > 0xffff) continue;
    pieces.push(text.slice(from, edge));
    from = edge;
    hasWords = false;
  }
  pieces.push(text.slice(from));
  return pieces;
}
