import type { Citation } from '../../core/events.js';

/** An annotation of Responses, or the `url_citation` inside one of Chat Completions. */
export interface WireAnnotation {
  type?: string;
  url?: string;
  title?: string;
  /** OpenRouter's excerpt of the page. */
  content?: string;
  filename?: string;
  start_index?: number;
  end_index?: number;
  /** A file citation marks one point of the text. */
  index?: number;
}

/** The span is counted in the annotated text. A provider's file ids are not passed on. */
export function decodeAnnotation(annotation: WireAnnotation | undefined): Citation | undefined {
  const { url, title, filename, content, index, start_index: start = index, end_index: end = index } = annotation ?? {};
  const citation = sourceOf(url, title || filename, content);
  // OpenRouter gives 0 to 0 for a source of the whole reply.
  if (citation && typeof start === 'number' && typeof end === 'number' && end > 0) {
    citation.span = { start, end };
  }
  return citation;
}

/** Undefined when nothing names the source. */
export function sourceOf(url: unknown, title?: unknown, quote?: unknown): Citation | undefined {
  const text = (value: unknown): string | undefined => (value && typeof value === 'string' ? value : undefined);
  const citation = { url: text(url), title: text(title), quote: text(quote) };
  return citation.url || citation.title ? citation : undefined;
}
