import type Anthropic from '@anthropic-ai/sdk';
import { CitationLimit } from '../../core/citations.js';
import type { Citation, FinishReason } from '../../core/events.js';
import type { JsonObject } from '../../core/json.js';
import { unknownEnding } from '../ending.js';
import { ProviderFailure } from '../failure.js';
import type { Emit } from '../provider.js';
import { decodeCitation, type WireCitation } from './citations.js';
import { streamFailure } from './errors.js';
import { type BilledBlocks, decodeUsage, type WireUsage } from './usage.js';

type Block = Anthropic.Beta.BetaContentBlock;
export type Ending = Pick<Anthropic.Beta.BetaMessage, 'stop_reason' | 'stop_sequence' | 'stop_details'>;

const FINISH_REASONS = new Map<Ending['stop_reason'], FinishReason>([
  ['end_turn', 'stop'],
  ['stop_sequence', 'stop'],
  ['tool_use', 'tool_calls'],
  ['refusal', 'content_filter'],
  ['max_tokens', 'length'],
  ['model_context_window_exceeded', 'length'],
  // The turn is not over. The other dialects have no word for that but the one for a reply that was cut short.
  ['pause_turn', 'length'],
  ['compaction', 'length'],
]);

export function decodeReply(reply: JsonObject, emit: Emit): void {
  if (reply.type === 'error') throw streamFailure(reply);
  const message = reply as unknown as Anthropic.Beta.BetaMessage;
  if (!Array.isArray(message.content)) throw new ProviderFailure('server', 'The reply has no content.');

  emit({ type: 'start', id: message.id, model: message.model });
  const blocks = new BlockReader(emit);
  blocks.whole(message.content);
  blocks.usage(message.usage);
  blocks.finish(message);
}

interface OpenBlock {
  textStart: number;
  /** They come before the text that they support, so they wait for the end of the block. */
  citations: Citation[];
  signature: string;
  /** `input` is what the block opened with. It stands unless arguments are streamed. */
  call?: { index: number; input: unknown };
}

/** Reads the blocks of one message, whole or in pieces. Only `tool_use` is a call: Anthropic runs the other kinds. */
export class BlockReader {
  private readonly open = new Map<number, OpenBlock>();
  private readonly billed: BilledBlocks = {};
  private readonly limit = new CitationLimit();
  private textLength = 0;
  /** Anthropic numbers all blocks together, and we number the tool calls alone. */
  private calls = 0;
  private hasContent = false;

  constructor(private readonly emit: Emit) {}

  whole(blocks: readonly Block[]): void {
    blocks.forEach((block, index) => {
      this.start(index, block);
      this.stop(index);
    });
  }

  start(index: number, block: Block): void {
    const open: OpenBlock = { textStart: this.textLength, citations: [], signature: '' };
    this.open.set(index, open);
    this.hasContent ||= block.type !== 'text';
    switch (block.type) {
      case 'text':
        this.text(block.text);
        for (const citation of block.citations ?? []) this.hold(open, citation);
        break;
      case 'thinking':
        if (block.thinking) this.emit({ type: 'reasoning', text: block.thinking });
        open.signature = block.signature ?? '';
        break;
      case 'redacted_thinking':
        this.emit({ type: 'seal', seal: { format: 'anthropic', value: block.data, encrypted: true } });
        break;
      case 'tool_use':
        open.call = { index: this.calls++, input: block.input };
        this.emit({ type: 'tool_call', index: open.call.index, id: block.id, name: block.name });
        break;
      case 'server_tool_use':
        this.billed.runsCode ||= block.name.endsWith('code_execution');
        break;
      case 'fallback':
        this.billed.fallbackModel = block.to.model;
        break;
    }
  }

  text(text: string): void {
    if (!text) return;
    this.hasContent = true;
    this.textLength += text.length;
    this.emit({ type: 'text', text });
  }

  delta(index: number, delta: Anthropic.Beta.BetaRawContentBlockDelta): void {
    const open = this.open.get(index);
    if (delta.type === 'text_delta') this.text(delta.text);
    else if (delta.type === 'thinking_delta' && delta.thinking) this.emit({ type: 'reasoning', text: delta.thinking });
    else if (delta.type === 'signature_delta' && open) open.signature += delta.signature;
    else if (delta.type === 'citations_delta' && open) this.hold(open, delta.citation);
    else if (delta.type === 'input_json_delta' && open?.call && delta.partial_json) {
      open.call.input = undefined;
      this.emit({ type: 'tool_arguments', index: open.call.index, text: delta.partial_json });
    }
  }

  stop(index: number): void {
    const open = this.open.get(index);
    if (!open) return;
    this.open.delete(index);
    const { call, signature, citations, textStart } = open;
    if (call?.input) this.emit({ type: 'tool_arguments', index: call.index, text: JSON.stringify(call.input) });
    if (signature) this.emit({ type: 'seal', seal: { format: 'anthropic', value: signature } });
    const span = { start: textStart, end: this.textLength };
    for (const citation of citations) this.emit({ type: 'citation', citation: { ...citation, span } });
  }

  usage(usage: WireUsage | undefined): void {
    this.emit({ type: 'usage', usage: decodeUsage(usage ?? {}, this.billed) });
  }

  finish({ stop_reason: word, stop_sequence: sequence, stop_details: details }: Ending): void {
    if (details?.explanation) this.emit({ type: 'refusal', text: details.explanation });
    const reason = FINISH_REASONS.get(word) ?? unknownEnding(word, this.hasContent);
    this.emit({ type: 'finish', reason, stopSequence: sequence ?? undefined });
  }

  private hold(open: OpenBlock, given: WireCitation): void {
    const citation = decodeCitation(given);
    if (this.limit.admits(citation)) open.citations.push(citation);
  }
}
