import { TextRuns } from './citations.js';
import type { ReasoningPart, TextPart, ToolCall } from './conversation.js';
import type { Citation, FinishReason, ReplyEvent, Usage } from './events.js';
import type { JsonObject } from './json.js';

type EventOf<Type extends ReplyEvent['type']> = Extract<ReplyEvent, { type: Type }>;

export interface ReplyText extends TextPart {
  /** Those whose span ends in this block. Their spans are counted from its start. */
  citations?: Citation[];
}

export type ReplyBlock = ReplyText | ReasoningPart | ToolCall | EventOf<'refusal'> | EventOf<'image'>;

/** A whole reply: its events, folded. */
export class Reply {
  id?: string;
  model?: string;
  readonly blocks: ReplyBlock[] = [];
  readonly calls: ToolCall[] = [];
  readonly audio: EventOf<'audio'>[] = [];
  readonly citations: Citation[] = [];
  finish: FinishReason = 'stop';
  stopSequence?: string;
  usage: Usage = { input: 0, output: 0 };
  /** The provider's own reply, when it was relayed. */
  frame?: JsonObject;
  private readonly texts = new TextRuns<ReplyText>();

  constructor(events: readonly ReplyEvent[] = []) {
    for (const event of events) this.add(event);
  }

  textOf(type: 'text' | 'refusal' | 'reasoning'): string {
    return this.blocks.map((block) => (block.type === type ? block.text : '')).join('');
  }

  /** Adds a citation, and gives the block that got it. A reply without text has none. */
  cite(citation: Citation): ReplyText | undefined {
    this.citations.push(citation);
    const found = this.texts.find(citation.span);
    if (!found) return undefined;
    found.run.citations ??= [];
    found.run.citations.push({ ...citation, span: found.span });
    return found.run;
  }

  add(event: ReplyEvent): void {
    const last = this.blocks.at(-1);
    const openReasoning = last?.type === 'reasoning' && !last.seal ? last : undefined;
    switch (event.type) {
      case 'start':
        this.id = event.id;
        this.model = event.model;
        break;
      case 'text':
      case 'refusal':
        if (last?.type === event.type) last.text += event.text;
        else this.blocks.push({ ...event });
        if (event.type === 'text') this.texts.extend(this.blocks.at(-1) as ReplyText, event.text.length);
        break;
      case 'citation':
        this.cite(event.citation);
        break;
      case 'reasoning':
        if (openReasoning) openReasoning.text += event.text;
        else this.blocks.push({ ...event });
        break;
      case 'seal':
        if (openReasoning) openReasoning.seal = event.seal;
        else this.blocks.push({ type: 'reasoning', text: '', seal: event.seal });
        break;
      case 'tool_call': {
        const { index, ...call } = event;
        this.calls[index] = { ...call, arguments: '' };
        this.blocks.push(this.calls[index]);
        break;
      }
      case 'tool_arguments': {
        const call = this.calls[event.index];
        if (call) call.arguments += event.text;
        break;
      }
      case 'image':
        this.blocks.push(event);
        break;
      case 'audio':
        this.audio.push(event);
        break;
      case 'finish':
        this.finish = event.reason;
        this.stopSequence = event.stopSequence;
        break;
      case 'usage':
        this.usage = event.usage;
        break;
      case 'relay':
        this.frame = event.frame;
        break;
    }
  }
}
