import { CitationLimit, chatAnnotation } from '../../../core/citations.js';
import type { Citation } from '../../../core/events.js';
import { isFilled } from '../../placeholders.js';
import type { Emit } from '../../provider.js';
import { decodeAnnotation, sourceOf } from '../annotations.js';
import type { WireChunk, WireFrame, WireMessage } from './wire.js';

const DATA_URL_HEAD = /^data:([\w.+/-]{1,100});base64,/;

/** Reads everything in a message, or in its deltas, but the tool calls. */
export class ContentReader {
  hasContent = false;
  private textLength = 0;
  /** Where the last of Mistral's references stood. The next is about the text since then. */
  private referencedTo = 0;
  /** They can come before their text, so they wait for the end. */
  private readonly citations: Citation[] = [];

  constructor(
    private readonly emit: Emit,
    private readonly limit = new CitationLimit(),
  ) {}

  /** Leaves the message in a form that the `openai` SDK reads. */
  read(message: WireMessage): void {
    if (Array.isArray(message.annotations)) {
      for (const annotation of message.annotations) {
        const citation = decodeAnnotation(annotation?.url_citation);
        if (this.limit.admits(citation)) this.citations.push(citation);
      }
    }
    if (Array.isArray(message.content)) this.flatten(message, message.content);

    const { content, refusal, audio, images } = message;
    const reasoning = message.reasoning_content || message.reasoning;
    if (reasoning && typeof reasoning === 'string') this.content({ type: 'reasoning', text: reasoning });
    if (content && typeof content === 'string') {
      this.textLength += content.length;
      this.content({ type: 'text', text: content });
    }
    if (refusal) this.content({ type: 'refusal', text: refusal });
    if (audio && isFilled(audio)) {
      const { id, data: base64, transcript, expires_at: expiresAt } = audio;
      this.content({ type: 'audio', id, base64, transcript, expiresAt });
    }
    if (Array.isArray(images)) for (const image of images) this.image(image?.image_url?.url ?? '');
  }

  /** `listed` are the sources that the server gave beside the message. They count only where it gave no others. */
  end(listed: readonly Citation[]): void {
    for (const citation of this.citations.length > 0 ? this.citations : listed)
      this.emit({ type: 'citation', citation });
  }

  private content(event: Parameters<Emit>[0]): void {
    this.hasContent = true;
    this.emit(event);
  }

  private image(url: string): void {
    const [head, mime] = DATA_URL_HEAD.exec(url) ?? [];
    if (head && mime) this.content({ type: 'image', mime, base64: url.slice(head.length) });
  }

  /** Mistral's chunks become text, reasoning and annotations. */
  private flatten(message: WireMessage, chunks: WireChunk[]): void {
    let text = '';
    let reasoning = '';
    for (const chunk of chunks) {
      text += chunk.text ?? '';
      for (const thought of chunk.thinking ?? []) reasoning += thought.text ?? '';
      const sources = referencesIn(chunk);
      if (sources.length === 0) continue;
      const span = { start: this.referencedTo, end: this.textLength + text.length };
      this.referencedTo = span.end;
      message.annotations ??= [];
      for (const source of sources) {
        const citation = span.end > 0 ? { ...source, span } : source;
        if (this.limit.admits(citation)) this.citations.push(citation);
        message.annotations.push(chatAnnotation(citation, 0));
      }
    }
    message.content = text;
    message.reasoning_content ||= reasoning || undefined;
  }
}

/** A `reference` names entries of the caller's own tool result, by their keys. */
function referencesIn({ type, reference_ids: ids = [], url, title, description }: WireChunk): Citation[] {
  const sources =
    type === 'tool_reference' ? [sourceOf(url, title, description)] : ids.map((id) => sourceOf(undefined, String(id)));
  return sources.filter((source) => source !== undefined);
}

/** The sources that Perplexity, xAI and Venice list beside the choices, in the order that the text numbers them. */
export function listedSources(frame: WireFrame): Citation[] | undefined {
  const { citations: urls, search_results: results = frame.venice_parameters?.web_search_citations } = frame;
  if (!urls?.length && !results?.length) return undefined;
  const pages = new Map((Array.isArray(results) ? results : []).map((page) => [page?.url, page]));
  return (Array.isArray(urls) && urls.length > 0 ? urls : [...pages.keys()]).flatMap((url) => {
    const page = pages.get(url);
    return sourceOf(url, page?.title, page?.snippet ?? page?.content) ?? [];
  });
}
