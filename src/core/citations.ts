import type { Citation } from './events.js';
import type { JsonObject } from './json.js';

export type Span = NonNullable<Citation['span']>;

/** Stands where Anthropic's own web citations have their `encrypted_index`. No provider takes it back. */
export const UNSIGNED_CITATION = 'mg1.unsigned';

/** Clients refuse a citation that has no URL, so a source without one is named like `document:0#page=3`. */
export function urlOf({ url, document, title = '' }: Citation): string {
  if (url) return url;
  if (!document) return `source:${encodeURIComponent(title.replace(/\p{Surrogate}/gu, ''))}`;
  const { index, unit, start, end } = document;
  if (!unit || start === undefined) return `document:${index}`;
  return `document:${index}#${unit}=${start}${unit === 'page' || end === undefined ? '' : `,${end}`}`;
}

/** The fields of a `url_citation`, on both of OpenAI's APIs. */
export function urlCitation(citation: Citation, textLength: number): JsonObject {
  const url = urlOf(citation);
  const { start, end } = citation.span ?? { start: 0, end: textLength };
  return { url, title: citation.title || url, start_index: start, end_index: end };
}

/** `content` is OpenRouter's name for the quote. Responses has none, and refuses unknown fields in what is replayed. */
export function chatAnnotation(citation: Citation, textLength: number): JsonObject {
  return { type: 'url_citation', url_citation: { ...urlCitation(citation, textLength), content: citation.quote } };
}

const MAX_CITATION_CHARS = 2_000_000;
/** About what a citation takes in memory, besides its text. */
const CITATION_OVERHEAD_CHARS = 256;

/** Citations are held until their text, or the reply, has ended. This bounds those of one reply at some thousands. */
export class CitationLimit {
  private chars = 0;

  admits(citation: Citation | undefined): citation is Citation {
    if (!citation) return false;
    const { url, title, quote } = citation;
    this.chars += CITATION_OVERHEAD_CHARS + (url?.length ?? 0) + (title?.length ?? 0) + (quote?.length ?? 0);
    return this.chars <= MAX_CITATION_CHARS;
  }
}

/** The runs of a reply's text in order, so that a citation can be given to the one in which its span ends. */
export class TextRuns<Run> {
  private readonly runs: { run: Run; start: number }[] = [];
  length = 0;

  /** More text, in the latest run or in a new one. */
  extend(run: Run, chars: number): void {
    if (chars > 0 && this.runs.at(-1)?.run !== run) this.runs.push({ run, start: this.length });
    this.length += chars;
  }

  /** The span that it gives is counted from the start of the run. Undefined while there is no text. */
  find({ start, end }: Span = { start: 0, end: this.length }): { run: Run; span: Span } | undefined {
    let low = 0;
    for (let high = this.runs.length - 1; low < high; ) {
      const middle = (low + high + 1) >> 1;
      if ((this.runs[middle]?.start as number) < end) low = middle;
      else high = middle - 1;
    }
    const found = this.runs[low];
    if (!found) return undefined;
    const within = (offset: number): number => Math.max(Math.min(offset, end, this.length) - found.start, 0);
    return { run: found.run, span: { start: within(start), end: within(end) } };
  }
}
