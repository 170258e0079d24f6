import type * as Bedrock from '@aws-sdk/client-bedrock-runtime';
import type { Citation } from '../../core/events.js';

/** The caller's titles for the documents of a request, by the names that they were sent under. */
export type DocumentTitles = ReadonlyMap<string, string | undefined>;

export function decodeCitation(cited: Bedrock.CitationsDelta, titles: DocumentTitles): Citation {
  const { title, source, sourceContent, location } = cited;
  const { web, documentChar, documentPage, documentChunk } = location ?? {};
  const place = documentPage ?? documentChar ?? documentChunk;
  const unit = documentPage ? 'page' : documentChar ? 'char' : 'block';
  return {
    url: web?.url ?? source,
    title: (place && title && titles.get(title)) || title || web?.domain,
    quote: sourceContent?.map(({ text }) => text ?? '').join('') || undefined,
    document: place && { index: place.documentIndex ?? 0, unit, start: place.start, end: place.end },
  };
}
