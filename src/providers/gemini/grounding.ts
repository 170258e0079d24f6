import type { Candidate, CitationMetadata, GroundingChunk, GroundingSupport, Part } from '@google/genai';
import type { Citation } from '../../core/events.js';
import { CitedText, MAX_CITATIONS } from '../cited-text.js';

type Recitation = NonNullable<CitationMetadata['citations']>[number];

/** Gathers the searches and sources of one reply. In a stream, each frame holds only the sources that are new. */
export class Grounding {
  private readonly text = new CitedText('byte');
  private readonly queries = new Set<string>();
  private readonly sources: Citation[] = [];
  private readonly supports: GroundingSupport[] = [];
  private readonly recitations: Recitation[] = [];

  /** How many different queries Google Search was given. */
  get searches(): number {
    return this.queries.size;
  }

  addPart({ text, thought, toolCall }: Part): void {
    if (text && !thought) this.text.add(text);
    // A turn that searches and then calls a function has no grounding metadata.
    if (String(toolCall?.toolType).startsWith('GOOGLE_SEARCH')) this.addQueries(toolCall?.args?.queries);
  }

  addMetadata({ groundingMetadata: grounding, citationMetadata }: Candidate): void {
    if (grounding) {
      this.addQueries(grounding.webSearchQueries);
      append(this.sources, grounding.groundingChunks?.map(sourceOf));
      append(this.supports, grounding.groundingSupports);
    }
    // Vertex says `citations`, and AI Studio `citationSources`.
    const recited: (CitationMetadata & { citationSources?: Recitation[] }) | undefined = citationMetadata;
    append(this.recitations, recited?.citations ?? recited?.citationSources);
  }

  /** One for each passage and source of it, and one without a span for each source that no passage names. */
  citations(): Citation[] {
    const citations: Citation[] = [];
    const unnamed = new Set(this.sources);
    for (const { segment = {}, groundingChunkIndices = [] } of this.supports) {
      const span = this.text.spanOf({ start: segment.startIndex ?? 0, end: segment.endIndex ?? 0, text: segment.text });
      const sources = groundingChunkIndices.flatMap((index) => this.sources[index] ?? []);
      for (const source of sources) unnamed.delete(source);
      append(
        citations,
        sources.map((source) => ({ ...source, span })),
      );
    }
    const recited = this.recitations.map(({ uri, title, startIndex: start = 0, endIndex: end = 0 }) => ({
      url: uri,
      title,
      span: this.text.spanOf({ start, end }),
    }));
    append(citations, [...recited, ...unnamed]);
    return citations.filter(({ url, title, quote }) => url || title || quote);
  }

  private addQueries(queries: unknown): void {
    for (const query of Array.isArray(queries) ? queries : []) {
      if (query && this.queries.size < MAX_CITATIONS) this.queries.add(String(query));
    }
  }
}

function sourceOf({ web, image, retrievedContext, maps }: GroundingChunk): Citation {
  if (image) return { url: image.sourceUri, title: image.title };
  const { uri, title } = web ?? retrievedContext ?? maps ?? {};
  return { url: uri, title, quote: retrievedContext?.text };
}

function append<Item>(list: Item[], items: Item[] | undefined): void {
  if (items) list.push(...items.slice(0, MAX_CITATIONS - list.length));
}
