import { CitationLimit } from '../../../core/citations.js';
import type { Citation } from '../../../core/events.js';
import type { Emit } from '../../provider.js';
import { decodeAnnotation, type WireAnnotation } from '../annotations.js';
import type { OutputItem, WireResponse } from './wire.js';

export const PARAGRAPH_BREAK = '\n\n';

interface OpenMessage {
  isCommentary: boolean;
  hasContent: boolean;
  /** Where its text starts in the whole reply's. */
  offset?: number;
  /** Those that came as events, with the index of their part. */
  citations: [number, Citation][];
}

/**
 * Reads the message items of one response as one text. A model may talk about its work in `commentary` messages before
 * its answer. That is a paragraph of its own or, where it would spoil JSON, reasoning.
 */
export class MessageReader {
  hasContent = false;
  /** By their place among all the output items. */
  private readonly messages = new Map<number, OpenMessage>();
  private readonly limit = new CitationLimit();
  private textLength = 0;
  private followsCommentary = false;

  constructor(
    private readonly emit: Emit,
    private wantsJson: boolean,
  ) {}

  /** A response repeats the format that it was asked for, also when that came from a stored prompt. */
  begin({ text }: WireResponse): void {
    this.wantsJson ||= text?.format?.type === 'json_schema' || text?.format?.type === 'json_object';
  }

  open(place: number, item?: OutputItem): OpenMessage {
    let message = this.messages.get(place);
    if (!message) {
      message = { isCommentary: item?.phase === 'commentary', hasContent: false, citations: [] };
      this.messages.set(place, message);
    }
    return message;
  }

  text(place: number, text: string): void {
    if (!text) return;
    const message = this.filled(place);
    if (message.isCommentary && this.wantsJson) {
      this.emit({ type: 'reasoning', text });
      return;
    }
    if (message.offset === undefined) {
      if (this.followsCommentary) this.say(PARAGRAPH_BREAK);
      this.followsCommentary = message.isCommentary;
      message.offset = this.textLength;
    }
    this.say(text);
  }

  refusal(place: number, text: string): void {
    if (!text) return;
    this.filled(place);
    this.emit({ type: 'refusal', text });
  }

  annotate(place: number, part: number, annotation: WireAnnotation): void {
    const citation = decodeAnnotation(annotation);
    if (this.limit.admits(citation)) this.open(place).citations.push([part, citation]);
  }

  close(place: number, item?: OutputItem): void {
    const message = this.open(place, item);
    const parts = item?.content ?? [];
    if (!message.hasContent) {
      for (const { text = '', refusal = '' } of parts) {
        this.text(place, text);
        this.refusal(place, refusal);
      }
    }
    this.messages.delete(place);
    if (message.offset === undefined) return;

    const offsets = [message.offset];
    for (const { text } of parts) offsets.push((offsets.at(-1) as number) + (text?.length ?? 0));
    const inItem = parts.flatMap(({ annotations }, part) =>
      (annotations ?? []).map((one) => [part, decodeAnnotation(one)] as const),
    );
    for (const [part, citation] of inItem.length > 0 ? inItem : message.citations) {
      if (!citation) continue;
      const offset = offsets[part] ?? message.offset;
      const span = citation.span && { start: offset + citation.span.start, end: offset + citation.span.end };
      this.emit({ type: 'citation', citation: { ...citation, span } });
    }
  }

  end(): void {
    for (const place of this.messages.keys()) this.close(place);
  }

  private filled(place: number): OpenMessage {
    const message = this.open(place);
    message.hasContent = true;
    this.hasContent = true;
    return message;
  }

  private say(text: string): void {
    this.textLength += text.length;
    this.emit({ type: 'text', text });
  }
}
