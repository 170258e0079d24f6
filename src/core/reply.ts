import type { ReasoningPart, TextPart, ToolCall } from './conversation.js';
import type { Citation, FinishReason, ReplyEvent, Usage } from './events.js';
import type { JsonObject } from './json.js';

type EventOf<Type extends ReplyEvent['type']> = Extract<ReplyEvent, { type: Type }>;

export type ReplyBlock = TextPart | ReasoningPart | ToolCall | EventOf<'refusal'> | EventOf<'image'>;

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

  constructor(events: readonly ReplyEvent[] = []) {
    for (const event of events) this.add(event);
  }

  textOf(type: 'text' | 'refusal' | 'reasoning'): string {
    return this.blocks.map((block) => (block.type === type ? block.text : '')).join('');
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
        break;
      case 'citation':
        this.citations.push(event.citation);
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
