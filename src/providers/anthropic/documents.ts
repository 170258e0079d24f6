import type { JsonObject } from '../../core/json.js';

/** Puts back together the documents that a Messages request laid out between `document_start` and `document_end`. */
export function foldDocuments(blocks: JsonObject[]): JsonObject[] {
  const folded: JsonObject[] = [];
  let start = -1;
  for (const block of blocks) {
    if (block.type === 'document_start') start = folded.length;
    if (block.type !== 'document_end' || start < 0) {
      folded.push(block);
      continue;
    }
    const [opening = {}, ...inner] = folded.splice(start);
    const documents = documentsOf(opening, inner);
    folded.push(...documents.with(-1, { ...documents.at(-1), cache_control: block.cache_control }));
    start = -1;
  }
  return folded;
}

/** Fitting can turn one file into text, pictures and a shorter PDF, and a PDF cannot stand inside another document. */
function documentsOf(opening: JsonObject, inner: JsonObject[]): JsonObject[] {
  const sources: JsonObject[] = [];
  let content: JsonObject[] | undefined;
  for (const block of inner) {
    if (block.type === 'document') {
      sources.push(block.source as JsonObject);
      content = undefined;
    } else if (content) {
      content.push(block);
    } else {
      content = [block];
      sources.push({ type: 'content', content });
    }
  }
  // Claude cites plain text by the sentence, and content only by the block.
  const isTextFile = !opening.source && inner.length === 1 && inner[0]?.type === 'text';
  if (isTextFile) sources[0] = { type: 'text', media_type: 'text/plain', data: inner[0]?.text };
  if (sources.length === 0) sources.push({ type: 'content', content: [] });
  return sources.map((source) => ({ ...opening, type: 'document', source }));
}
