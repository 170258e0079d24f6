import { TextRuns } from '../../core/citations.js';
import type { Seal } from '../../core/conversation.js';
import type { GatewayError } from '../../core/errors.js';
import type { Citation, FinishReason, ReplyEvent, Usage } from '../../core/events.js';
import type { JsonObject } from '../../core/json.js';
import { JsonMeter } from '../../core/json-meter.js';
import { Queue } from '../../core/queue.js';
import type { ReplyHead, StreamWriter } from '../dialect.js';
import { encodeCitation, opensJson } from './citations.js';
import { AUDIO_NOTE, emptyMessage, encodeStop, encodeUsage, imageBlock, textBlock } from './encode.js';
import { encodeAnthropicError } from './error.js';
import { encodeCallSignature, encodeReasoning, isSealOfText, signatureOf } from './reasoning.js';

export function event(frame: JsonObject): string {
  return `event: ${String(frame.type).replace(/\s/g, '')}\ndata: ${JSON.stringify(frame)}\n\n`;
}

export function errorEvent(error: GatewayError, head: ReplyHead): string {
  return event(encodeAnthropicError(error, head.id) as JsonObject);
}

/** Writes neutral events as blocks, one open at a time. The stop reason is held until the upstream body has ended well. */
export class BlockWriter implements StreamWriter {
  private isStarted = false;
  private model?: string;
  private index = -1;
  private open?: 'text' | 'thinking' | 'tool_use';
  private call = { index: -1, arguments: new JsonMeter() };
  /** What arrived while the open call's arguments were unfinished, as when a provider interleaves parallel calls. */
  private readonly waiting = new Queue<ReplyEvent>();
  /** The arguments of the calls among those, by index. */
  private readonly waitingArguments = new Map<number, ReplyEvent[]>();
  private finish: { reason: FinishReason; stopSequence?: string } = { reason: 'stop' };
  /** The indices of the text blocks. */
  private readonly texts = new TextRuns<number>();
  /** The first characters of the open text block that are not white space. */
  private textOpening = '';
  /** A citation covers its whole block, so words that follow a cited passage start another. */
  private endsOnCitation = false;
  private isRefusal = false;
  private hasAudio = false;
  private usage: Usage = { input: 0, output: 0 };

  constructor(private readonly head: ReplyHead) {}

  write(next: ReplyEvent): string {
    if (next.type === 'start') this.model = next.model;
    else if (next.type === 'usage') this.usage = next.usage;
    else if (next.type === 'finish') this.finish = next;
    else if (next.type === 'audio') this.hasAudio = true;
    else if (this.open !== 'tool_use' || this.continuesCall(next)) return this.begin() + this.content(next);
    else {
      if (next.type === 'tool_call') this.waitingArguments.set(next.index, []);
      const held = next.type === 'tool_arguments' ? this.waitingArguments.get(next.index) : undefined;
      (held ?? this.waiting).push(next);
      return this.release(false);
    }
    // The opening waits for one more event, which from some providers has the count of the input.
    return next.type === 'start' ? '' : this.begin();
  }

  end(): string {
    let text = this.begin() + this.release(true);
    if (this.hasAudio) text += this.whole(textBlock(AUDIO_NOTE));
    const delta = encodeStop(this.isRefusal ? 'content_filter' : this.finish.reason, this.finish.stopSequence);
    const ending = event({ type: 'message_delta', delta, usage: encodeUsage(this.usage) });
    return text + this.close() + ending + event({ type: 'message_stop' });
  }

  fail(error: GatewayError): string {
    return errorEvent(error, this.head);
  }

  private begin(): string {
    if (this.isStarted) return '';
    this.isStarted = true;
    return event({ type: 'message_start', message: emptyMessage(this.head, this.model, this.usage) });
  }

  private continuesCall(next: ReplyEvent): boolean {
    return next.type === 'tool_arguments' && next.index === this.call.index;
  }

  private release(isEnd: boolean): string {
    let text = '';
    while (this.waiting.length > 0 && (isEnd || !this.isInsideCall())) {
      const next = this.waiting.shift() as ReplyEvent;
      text += this.content(next);
      if (next.type !== 'tool_call') continue;
      for (const piece of this.waitingArguments.get(next.index) ?? []) text += this.content(piece);
      this.waitingArguments.delete(next.index);
    }
    return text;
  }

  private isInsideCall(): boolean {
    return this.open === 'tool_use' && !this.call.arguments.isClosed;
  }

  private content(next: ReplyEvent): string {
    switch (next.type) {
      case 'refusal':
        this.isRefusal = true;
        return this.text(next.text);
      case 'text': {
        const text = this.text(next.text);
        this.texts.extend(this.index, next.text.length);
        return text;
      }
      case 'citation':
        return this.citation(next.citation);
      case 'reasoning':
        return this.thinking() + this.delta(`"thinking_delta","thinking":${JSON.stringify(next.text)}`);
      case 'seal':
        return this.seal(next.seal);
      case 'tool_call': {
        const { id, name, index, signature } = next;
        const signed = signature ? this.whole(encodeCallSignature(id, signature)) : '';
        this.call = { index, arguments: new JsonMeter() };
        return signed + this.start({ type: 'tool_use', id, name, input: {} }, 'tool_use');
      }
      case 'tool_arguments':
        // A call is closed once its arguments are whole, so only white space can be left.
        if (this.open !== 'tool_use' || next.index !== this.call.index) return '';
        this.call.arguments.push(next.text);
        return this.delta(`"input_json_delta","partial_json":${JSON.stringify(next.text)}`);
      case 'image':
        return this.whole(imageBlock(next));
      default:
        return '';
    }
  }

  private text(text: string): string {
    if (!text) return '';
    let opening = '';
    if (this.open !== 'text' || (this.endsOnCitation && text.trim())) {
      opening = this.start(textBlock(''), 'text');
      this.textOpening = '';
      this.endsOnCitation = false;
    }
    if (this.textOpening.length < 2) this.textOpening += text.trim();
    return opening + this.delta(`"text_delta","text":${JSON.stringify(text)}`);
  }

  /** One that comes late names its block, though that has stopped: a block of its own would have no text. */
  private citation(citation: Citation): string {
    const index = this.texts.find(citation.span)?.run;
    if (index === undefined) return '';
    this.endsOnCitation ||= citation.span?.end === this.texts.length && !opensJson(this.textOpening);
    const delta = { type: 'citations_delta', citation: encodeCitation(citation) };
    return event({ type: 'content_block_delta', index, delta });
  }

  private thinking(): string {
    return this.open === 'thinking' ? '' : this.start({ type: 'thinking', thinking: '', signature: '' }, 'thinking');
  }

  private seal(seal: Seal): string {
    if (this.open === 'text' && isSealOfText(seal)) return '';
    const block = encodeReasoning('', seal);
    const signsOpenBlock = this.open === 'thinking' && seal.format !== 'anthropic';
    return block.type === 'thinking' || signsOpenBlock ? this.thinking() + this.close(seal) : this.whole(block);
  }

  private whole(block: JsonObject): string {
    return this.start(block) + this.stop();
  }

  private start(block: JsonObject, kind?: BlockWriter['open']): string {
    const closing = this.close();
    this.open = kind;
    return closing + event({ type: 'content_block_start', index: ++this.index, content_block: block });
  }

  private close(seal?: Seal): string {
    const { open } = this;
    this.open = undefined;
    if (open !== 'thinking') return open ? this.stop() : '';
    return this.delta(`"signature_delta","signature":${JSON.stringify(signatureOf(seal))}`) + this.stop();
  }

  private stop(): string {
    return event({ type: 'content_block_stop', index: this.index });
  }

  /** `rest` is the delta's JSON from the value of its `type` on. */
  private delta(rest: string): string {
    return `event: content_block_delta\ndata: {"type":"content_block_delta","index":${this.index},"delta":{"type":${rest}}}\n\n`;
  }
}
