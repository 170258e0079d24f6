import type { Seal } from '../../core/conversation.js';
import { GatewayError } from '../../core/errors.js';
import type { FinishReason, Usage } from '../../core/events.js';
import { isObject, type JsonObject } from '../../core/json.js';
import type { Reply } from '../../core/reply.js';
import type { ReplyHead } from '../dialect.js';
import { packSeal } from '../seal-token.js';
import { Output } from './output.js';
import type { ResponsesFields } from './schema.js';
import type { ToolIndex } from './tools.js';

/** What the request said that shows in its reply. */
export interface ReplyStyle {
  fields: ResponsesFields;
  tools: ToolIndex;
}

const INCOMPLETE: Partial<Record<FinishReason, string>> = {
  length: 'max_output_tokens',
  content_filter: 'content_filter',
};

export function encodeReply(reply: Reply, head: ReplyHead, style: ReplyStyle): object {
  if (reply.frame) {
    const seal = reply.blocks.flatMap((block) => (block.type === 'reasoning' && block.seal) || [])[0];
    return relayedResponse(reply.frame, reply.usage, seal?.format);
  }
  if (reply.audio.length > 0) throw cannotCarryAudio();
  const response = openResponse(reply, head, style);
  const output = new Output(response.id, style.tools);
  const items = reply.blocks.flatMap((block, index) => [
    output.signature(block, index) ?? [],
    output.item(block, index, index === reply.blocks.length - 1 ? statusOf(reply) : 'completed'),
  ]);
  return closeResponse(response, reply, items.flat());
}

export function statusOf({ finish }: Reply): 'completed' | 'incomplete' {
  return INCOMPLETE[finish] ? 'incomplete' : 'completed';
}

export function openResponse(reply: Reply, head: ReplyHead, { fields }: ReplyStyle): JsonObject & { id: string } {
  return {
    id: reply.id ?? `resp_${head.id}`,
    object: 'response',
    created_at: Math.floor(Date.now() / 1000),
    status: 'in_progress',
    model: reply.model ?? head.model,
    output: [],
    error: null,
    incomplete_details: null,
    instructions: fields.instructions ?? null,
    max_output_tokens: fields.max_output_tokens ?? null,
    metadata: fields.metadata ?? {},
    parallel_tool_calls: fields.parallel_tool_calls ?? true,
    previous_response_id: fields.previous_response_id ?? null,
    reasoning: { effort: fields.reasoning?.effort ?? null, summary: fields.reasoning?.summary ?? null },
    temperature: fields.temperature ?? null,
    top_p: fields.top_p ?? null,
    text: { format: fields.text?.format ?? { type: 'text' } },
    tool_choice: fields.tool_choice ?? 'auto',
    tools: (fields.tools ?? []).map((tool) =>
      tool.type === 'function' ? { parameters: null, strict: null, ...tool } : tool,
    ),
  };
}

export function closeResponse(response: JsonObject, reply: Reply, output: JsonObject[]): JsonObject {
  const reason = INCOMPLETE[reply.finish];
  return {
    ...response,
    status: statusOf(reply),
    incomplete_details: reason ? { reason } : null,
    output,
    usage: encodeUsage(reply.usage),
  };
}

/** The provider's own response, with what a transcriber or describer used counted in. */
export function relayedResponse(response: JsonObject, usage: Usage, format?: Seal['format']): JsonObject {
  const output = Array.isArray(response.output) ? response.output.map((item) => relayedItem(item, format)) : [];
  const isRunning = response.status === 'queued' || response.status === 'in_progress';
  return { ...response, output, usage: isRunning ? response.usage : encodeUsage(usage, response.usage) };
}

/** Bare encrypted reasoning is taken to be OpenAI's when it comes back, so another vendor's is marked as theirs. */
export function relayedItem(item: unknown, format: Seal['format'] = 'openai'): unknown {
  if (format === 'openai' || !isObject(item) || item.type !== 'reasoning' || !item.encrypted_content) return item;
  const id = typeof item.id === 'string' ? item.id : undefined;
  return {
    ...item,
    encrypted_content: packSeal({ format, value: String(item.encrypted_content), encrypted: true, id }),
  };
}

export function cannotCarryAudio(): GatewayError {
  const message = 'The model answered with audio, which this API cannot carry. Use /v1/chat/completions.';
  return new GatewayError('invalid_request', message, { param: 'model' });
}

function encodeUsage(usage: Usage, relayed?: unknown): object {
  const own = isObject(relayed) ? relayed : {};
  return {
    ...own,
    input_tokens: usage.input,
    input_tokens_details: {
      ...(own.input_tokens_details as object),
      cached_tokens: usage.cacheRead ?? 0,
      cache_write_tokens: usage.cacheWrite ?? 0,
    },
    output_tokens: usage.output,
    output_tokens_details: { ...(own.output_tokens_details as object), reasoning_tokens: usage.reasoning ?? 0 },
    total_tokens: usage.input + usage.output,
  };
}
