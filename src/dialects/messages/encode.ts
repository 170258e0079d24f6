import type { FinishReason, Usage } from '../../core/events.js';
import { type JsonObject, parseMeasured } from '../../core/json.js';
import { MAX_REPLY_DEPTH, MAX_VALUES } from '../../core/json-limits.js';
import { JsonMeter } from '../../core/json-meter.js';
import type { Reply, ReplyBlock } from '../../core/reply.js';
import type { ReplyHead } from '../dialect.js';
import { citedBlocks } from './citations.js';
import { encodeCallSignature, encodeReasoning, isSealOfText } from './reasoning.js';

const STOP_REASONS: Readonly<Record<FinishReason, string>> = {
  stop: 'end_turn',
  length: 'max_tokens',
  tool_calls: 'tool_use',
  content_filter: 'refusal',
};

export const AUDIO_NOTE = '[The model answered with audio, which this API cannot carry. Use /v1/chat/completions.]';

export function encodeReply(reply: Reply, head: ReplyHead): object {
  if (reply.frame) return withTotals(reply.frame, reply.usage);
  const inputOf = inputParser();
  const content = reply.blocks.flatMap((block, index) => encodeBlock(block, reply.blocks[index - 1], inputOf));
  if (reply.audio.length > 0) content.push(textBlock(AUDIO_NOTE));
  const isRefusal = reply.blocks.some((block) => block.type === 'refusal');
  return {
    ...emptyMessage(head, reply.model, reply.usage),
    content,
    ...encodeStop(isRefusal ? 'content_filter' : reply.finish, reply.stopSequence),
  };
}

export function emptyMessage(head: ReplyHead, model: string | undefined, usage: Usage): JsonObject {
  return {
    id: `msg_${head.id}`,
    type: 'message',
    role: 'assistant',
    model: model ?? head.model,
    content: [],
    stop_reason: null,
    stop_sequence: null,
    stop_details: null,
    usage: encodeUsage(usage),
  };
}

/**
 * `input` has to be an object, but a model can be cut off in the middle of its arguments, or write more than may be
 * parsed. Those are passed on as text. The limit on values is for all the calls of the reply together.
 */
function inputParser(): (json: string) => JsonObject {
  let valuesLeft = MAX_VALUES;
  return (json) => {
    const { depth, values } = new JsonMeter().push(json);
    if (depth > MAX_REPLY_DEPTH || values > valuesLeft) return { arguments: json };
    valuesLeft -= values;
    return parseMeasured(json) ?? { arguments: json };
  };
}

function encodeBlock(
  block: ReplyBlock,
  previous: ReplyBlock | undefined,
  inputOf: (json: string) => JsonObject,
): JsonObject[] {
  switch (block.type) {
    case 'reasoning':
      if (!block.text && previous?.type === 'text' && isSealOfText(block.seal)) return [];
      return [encodeReasoning(block.text, block.seal)];
    case 'tool_call': {
      const { id, name, signature } = block;
      const call = { type: 'tool_use', id, name, input: inputOf(block.arguments) };
      return signature ? [encodeCallSignature(id, signature), call] : [call];
    }
    case 'image':
      return [imageBlock(block)];
    default:
      if (block.type === 'text' && block.citations) return citedBlocks(block);
      return block.text ? [textBlock(block.text)] : [];
  }
}

export function textBlock(text: string): JsonObject {
  return { type: 'text', text };
}

/** No Claude draws, so a picture comes back as the block that would send it. */
export function imageBlock({ mime, base64 }: { mime: string; base64: string }): JsonObject {
  return { type: 'image', source: { type: 'base64', media_type: mime, data: base64 } };
}

export function encodeStop(reason: FinishReason, sequence: string | undefined): JsonObject {
  return {
    stop_reason: reason === 'stop' && sequence ? 'stop_sequence' : STOP_REASONS[reason],
    stop_sequence: sequence ?? null,
    stop_details: reason === 'content_filter' ? { type: 'refusal', category: null, explanation: null } : null,
  };
}

export function encodeUsage(usage: Usage): JsonObject {
  return {
    input_tokens: uncachedInput(usage),
    cache_creation_input_tokens: usage.cacheWrite ?? 0,
    cache_read_input_tokens: usage.cacheRead ?? 0,
    output_tokens: usage.output,
    output_tokens_details: { thinking_tokens: usage.reasoning ?? 0 },
  };
}

/** Anthropic's own frame, with our totals, which include what a transcriber or describer used. */
export function withTotals(frame: JsonObject, usage: Usage): JsonObject {
  const totals = { input_tokens: uncachedInput(usage), output_tokens: usage.output };
  return { ...frame, usage: { ...(frame.usage as object), ...totals } };
}

function uncachedInput({ input, cacheRead = 0, cacheWrite = 0 }: Usage): number {
  return Math.max(input - cacheRead - cacheWrite, 0);
}
