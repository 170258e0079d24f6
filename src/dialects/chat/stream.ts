import type { ReasoningPart } from '../../core/conversation.js';
import type { GatewayError } from '../../core/errors.js';
import type { Citation, FinishReason, ReplyEvent, Usage } from '../../core/events.js';
import type { JsonObject } from '../../core/json.js';
import type { ReplyHead, StreamWriter } from '../dialect.js';
import { encodeOpenAiError } from '../openai-error.js';
import {
  encodeAnnotations,
  encodeAudio,
  encodeFinish,
  encodeImage,
  encodeToolCall,
  encodeUsage,
  type ReplyStyle,
} from './encode.js';
import { encodeReasoningDetails } from './reasoning.js';

const event = (data: object): string => `data: ${JSON.stringify(data)}\n\n`;

/** The finish reason and usage are held until the upstream body has ended well, so a broken stream never looks whole. */
export class ChunkWriter implements StreamWriter {
  private readonly relays: boolean;
  /** Everything in a chunk up to its choices, serialised once. */
  private opening = '';
  private readonly closing: string;
  private finish: FinishReason = 'stop';
  private usage: Usage = { input: 0, output: 0 };
  private reasoning = '';
  private readonly sealed: ReasoningPart[] = [];
  private readonly citations: Citation[] = [];
  private textLength = 0;
  private lastFrame: JsonObject = {};
  /** The frame that had the provider's usage, with whatever else it said. */
  private usageFrame?: JsonObject;

  constructor(
    private readonly head: ReplyHead,
    private readonly style: ReplyStyle,
  ) {
    this.relays = head.relays && !style.usesFunctions;
    this.closing = style.includeUsage ? ',"usage":null}\n\n' : '}\n\n';
  }

  write(next: ReplyEvent): string {
    if (next.type === 'usage') this.usage = next.usage;
    if (this.relays) return next.type === 'relay' ? this.relay(next.frame) : '';

    switch (next.type) {
      case 'start':
        this.open(next.model);
        return this.delta({ role: 'assistant', content: '' });
      case 'citation':
        this.citations.push(next.citation);
        return '';
      case 'text':
        this.textLength += next.text.length;
        return this.chunk(`{"content":${JSON.stringify(next.text)}}`);
      case 'refusal':
        return this.delta({ refusal: next.text });
      case 'reasoning':
        this.reasoning += next.text;
        return this.delta({ reasoning_content: next.text });
      case 'seal':
        this.sealed.push({ type: 'reasoning', text: this.reasoning, seal: next.seal });
        this.reasoning = '';
        return '';
      case 'tool_call':
        return this.callDelta(next.index, encodeToolCall({ ...next, arguments: '' }));
      case 'tool_arguments':
        return this.callDelta(next.index, { function: { arguments: next.text } });
      case 'image':
        return this.delta({ images: [encodeImage(next)] });
      case 'audio':
        return this.delta({ audio: encodeAudio([next]) });
      case 'finish':
        this.finish = next.reason;
        return '';
      default:
        return '';
    }
  }

  end(): string {
    const usage = encodeUsage(this.usage, this.head, this.usageFrame?.usage);
    let text = '';
    if (this.relays) {
      if (this.style.includeUsage) text = event({ ...this.lastFrame, ...this.usageFrame, choices: [], usage });
    } else {
      // Sent once and whole, so that clients which join deltas and clients which overwrite them get the same lists.
      const details = encodeReasoningDetails(this.sealed);
      if (details) text += this.delta({ reasoning_details: details });
      const annotations = encodeAnnotations(this.citations, this.textLength);
      if (annotations) text += this.delta({ annotations });
      text += this.chunk('{}', `"${encodeFinish(this.finish, this.style)}"`);
      if (this.style.includeUsage) text += `${this.opening}[],"usage":${JSON.stringify(usage)}}\n\n`;
    }
    return `${text}data: [DONE]\n\n`;
  }

  fail(error: GatewayError): string {
    return event(encodeOpenAiError(error));
  }

  /** We always ask for usage, and servers differ in where they put it, so it moves to the one last chunk. */
  private relay(frame: JsonObject): string {
    this.lastFrame = frame;
    if (frame.usage) this.usageFrame = { ...frame };
    if (frame.usage && (frame.choices as unknown[]).length === 0) return '';
    // A caller that did not ask still gets what the server sends beside a choice, as Mistral and OpenRouter always do.
    if (this.style.includeUsage) frame.usage = null;
    return event(frame);
  }

  private open(model = this.head.model): void {
    const created = Math.floor(Date.now() / 1000);
    const fields = JSON.stringify({ id: `chatcmpl-${this.head.id}`, object: 'chat.completion.chunk', created, model });
    this.opening = `data: ${fields.slice(0, -1)},"choices":`;
  }

  private callDelta(index: number, call: JsonObject): string {
    if (!this.style.usesFunctions) return this.delta({ tool_calls: [{ index, ...call }] });
    return index === 0 ? this.delta({ function_call: call.function }) : '';
  }

  private delta(delta: object): string {
    return this.chunk(JSON.stringify(delta));
  }

  private chunk(delta: string, finishReason = 'null'): string {
    if (!this.opening) this.open();
    return `${this.opening}[{"index":0,"delta":${delta},"finish_reason":${finishReason}}]${this.closing}`;
  }
}
