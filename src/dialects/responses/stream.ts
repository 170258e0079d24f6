import type { GatewayError } from '../../core/errors.js';
import type { Citation, ReplyEvent } from '../../core/events.js';
import type { JsonObject } from '../../core/json.js';
import { JsonMeter } from '../../core/json-meter.js';
import { Reply, type ReplyBlock } from '../../core/reply.js';
import type { ReplyHead, StreamWriter } from '../dialect.js';
import { cannotCarryAudio, closeResponse, openResponse, type ReplyStyle, statusOf } from './encode.js';
import { Events } from './events.js';
import { annotationOf, type ItemStatus, Output, type OutputItem, partOf } from './output.js';

/** How each kind of text is streamed: the events of its part, those of its text, and what they all carry. */
const TEXT_EVENTS = {
  text: { part: 'response.content_part', text: 'response.output_text', at: { content_index: 0 } },
  refusal: { part: 'response.content_part', text: 'response.refusal', at: { content_index: 0 } },
  reasoning: {
    part: 'response.reasoning_summary_part',
    text: 'response.reasoning_summary_text',
    at: { summary_index: 0 },
  },
};

interface OpenItem {
  /** The block's place in the reply. */
  index: number;
  place: { item_id: string; output_index: number };
  /** Absent when nothing of the item can be sent before it is whole. */
  delta?(text: string): string;
  /** Follows a call's arguments. */
  meter?: JsonMeter;
}

/** Writes a reply as typed events. The response is closed only once the upstream body has ended well. */
export class EventWriter implements StreamWriter {
  private readonly events = new Events();
  private readonly reply = new Reply();
  private readonly items: OutputItem[] = [];
  private readonly open = new Map<ReplyBlock, OpenItem>();
  /** The open items that need nothing more. */
  private readonly whole = new Map<ReplyBlock, OpenItem>();
  /** The messages that have been closed, and those of them that were cited afterwards. */
  private readonly closed = new Map<ReplyBlock, OpenItem>();
  private readonly citedLate = new Map<ReplyBlock, OpenItem>();
  private response?: JsonObject;
  private output!: Output;

  constructor(
    private readonly head: ReplyHead,
    private readonly style: ReplyStyle,
  ) {}

  write(next: ReplyEvent): string {
    if (next.type === 'citation') return this.cite(next.citation);
    const { blocks, calls } = this.reply;
    const count = blocks.length;
    this.reply.add(next);
    let text = this.response ? '' : this.begin();
    if (blocks.length > count) text += this.closeWhole() + this.add(blocks[count] as ReplyBlock, count);
    if (!('text' in next)) return text;
    const block = (next.type === 'tool_arguments' ? calls[next.index] : blocks.at(-1)) as ReplyBlock;
    const open = this.open.get(block);
    if (open?.meter?.push(next.text).isClosed) this.whole.set(block, open);
    else if (open?.meter) this.whole.delete(block);
    return text + (open?.delta?.(next.text) ?? '');
  }

  end(): string {
    if (this.reply.audio.length > 0) return this.fail(cannotCarryAudio());
    let text = this.response ? '' : this.begin();
    const status = statusOf(this.reply);
    for (const [block, item] of this.open) {
      text += this.close(block, item, block === this.reply.blocks.at(-1) ? status : 'completed');
    }
    for (const [block, { index, place }] of this.citedLate) {
      this.items[place.output_index] = this.output.item(block, index, 'completed');
    }
    const response = closeResponse(this.response as JsonObject, this.reply, this.items);
    return text + this.events.write(`response.${status}`, { response });
  }

  fail(error: GatewayError): string {
    return this.events.failure(error, this.response);
  }

  private begin(): string {
    const response = openResponse(this.reply, this.head, this.style);
    this.response = response;
    this.output = new Output(response.id, this.style.tools);
    return (
      this.events.write('response.created', { response }) + this.events.write('response.in_progress', { response })
    );
  }

  private cite(citation: Citation): string {
    const block = this.reply.cite(citation);
    if (!block?.citations) return '';
    const item = (this.open.get(block) ?? this.closed.get(block)) as OpenItem;
    if (this.closed.has(block)) this.citedLate.set(block, item);
    return this.events.write('response.output_text.annotation.added', {
      ...item.place,
      content_index: 0,
      annotation_index: block.citations.length - 1,
      annotation: annotationOf(block.citations.at(-1) as Citation, block.text),
    });
  }

  private add(block: ReplyBlock, index: number): string {
    const { events, items } = this;
    let text = '';
    const signature = this.output.signature(block, index);
    if (signature) {
      const fields = { output_index: items.push(signature) - 1, item: signature };
      text += events.write('response.output_item.added', fields) + events.write('response.output_item.done', fields);
    }
    const item = this.output.item(block, index, 'in_progress');
    const place = { item_id: item.id, output_index: items.push(item) - 1 };
    const open: OpenItem = { index, place };
    this.open.set(block, open);
    if (block.type === 'tool_call') open.meter = new JsonMeter();
    else this.whole.set(block, open);
    text += events.write('response.output_item.added', { output_index: place.output_index, item });

    if (item.type === 'function_call') open.delta = events.deltas('response.function_call_arguments.delta', place);
    if (block.type === 'tool_call' || block.type === 'image' || (block.type === 'reasoning' && block.seal)) return text;
    const names = TEXT_EVENTS[block.type];
    const at = { ...place, ...names.at };
    open.delta = events.deltas(`${names.text}.delta`, block.type === 'text' ? { ...at, logprobs: [] } : at);
    return text + events.write(`${names.part}.added`, { ...at, part: partOf({ type: block.type, text: '' }) });
  }

  /** The arguments of parallel calls can be interleaved, so a call stays open until they are whole. */
  private closeWhole(): string {
    let text = '';
    const inOrder = [...this.whole].sort(([, a], [, b]) => a.index - b.index);
    this.whole.clear();
    for (const [block, item] of inOrder) text += this.close(block, item, 'completed');
    return text;
  }

  private close(block: ReplyBlock, { index, place, delta }: OpenItem, status: ItemStatus): string {
    const { events } = this;
    const item = this.output.item(block, index, status);
    this.items[place.output_index] = item;
    this.open.delete(block);
    if (block.type === 'text') this.closed.set(block, { index, place });
    let text = '';
    if (item.type === 'function_call') {
      text = events.write('response.function_call_arguments.done', {
        ...place,
        name: item.name,
        arguments: item.arguments,
      });
    } else if (item.type === 'custom_tool_call') {
      text = events.write('response.custom_tool_call_input.delta', { ...place, delta: item.input });
      text += events.write('response.custom_tool_call_input.done', { ...place, input: item.input });
    } else if (block.type === 'image') {
      text = events.write('response.image_generation_call.completed', place);
    } else if (delta && block.type !== 'tool_call') {
      const names = TEXT_EVENTS[block.type];
      const at = { ...place, ...names.at };
      const part = partOf(block);
      text = events.write(`${names.text}.done`, {
        ...at,
        text: part.text,
        refusal: part.refusal,
        logprobs: part.logprobs,
      });
      text += events.write(`${names.part}.done`, { ...at, part });
    }
    return text + events.write('response.output_item.done', { output_index: place.output_index, item });
  }
}
