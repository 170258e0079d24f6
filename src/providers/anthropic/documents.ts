import { isObject, type JsonObject } from '../../core/json.js';

/** A longer title and context stand on the first piece of a document alone. */
const MAX_REPEATED_CHARS = 4096;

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
    const marked = documents.with(-1, { ...documents.at(-1), cache_control: block.cache_control });
    for (const document of marked) folded.push(document);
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
  const repeats = sources.length === 1 || JSON.stringify(opening).length <= MAX_REPEATED_CHARS;
  // Claude wants citations on all of a request's documents or on none.
  const later = repeats
    ? opening
    : { citations: isObject(opening.citations) ? { enabled: opening.citations.enabled === true } : undefined };
  return sources.map((source, index) => ({ ...(index === 0 ? opening : later), type: 'document', source }));
}
