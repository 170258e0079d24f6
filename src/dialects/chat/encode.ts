import { chatAnnotation } from '../../core/citations.js';
import type { ToolCall } from '../../core/conversation.js';
import type { Citation, FinishReason, Usage } from '../../core/events.js';
import { isObject, type JsonObject } from '../../core/json.js';
import type { Reply } from '../../core/reply.js';
import type { ReplyHead } from '../dialect.js';
import { encodeReasoningDetails } from './reasoning.js';

/** What the request said about the form of its reply. */
export interface ReplyStyle {
  /** It used the older `functions`, and so expects `function_call`. */
  usesFunctions: boolean;
  includeUsage: boolean;
}

export function encodeReply(reply: Reply, head: ReplyHead, style: ReplyStyle): object {
  if (reply.frame && !style.usesFunctions)
    return { ...reply.frame, usage: encodeUsage(reply.usage, head, reply.frame.usage) };

  const text = reply.textOf('text');
  const images = reply.blocks.filter((block) => block.type === 'image').map(encodeImage);
  const calls = reply.calls.map(encodeToolCall);
  const message = {
    role: 'assistant',
    content: text || (calls.length + images.length + reply.audio.length > 0 ? null : ''),
    refusal: reply.textOf('refusal') || null,
    annotations: encodeAnnotations(reply.citations, text.length),
    reasoning_content: reply.textOf('reasoning') || undefined,
    reasoning_details: encodeReasoningDetails(reply.blocks.filter((block) => block.type === 'reasoning')),
    tool_calls: calls.length > 0 && !style.usesFunctions ? calls : undefined,
    function_call: style.usesFunctions ? calls[0]?.function : undefined,
    images: images.length > 0 ? images : undefined,
    audio: reply.audio.length > 0 ? encodeAudio(reply.audio) : undefined,
  };
  return {
    id: `chatcmpl-${head.id}`,
    object: 'chat.completion',
    created: Math.floor(Date.now() / 1000),
    model: reply.model ?? head.model,
    choices: [{ index: 0, message, logprobs: null, finish_reason: encodeFinish(reply.finish, style) }],
    usage: encodeUsage(reply.usage, head),
  };
}

export function encodeFinish(reason: FinishReason, style: ReplyStyle): string {
  return reason === 'tool_calls' && style.usesFunctions ? 'function_call' : reason;
}

export function encodeAnnotations(citations: readonly Citation[], textLength: number): object[] | undefined {
  return citations.length > 0 ? citations.map((citation) => chatAnnotation(citation, textLength)) : undefined;
}

export function encodeToolCall(call: Pick<ToolCall, 'id' | 'name' | 'arguments' | 'signature'>): JsonObject {
  return {
    id: call.id,
    type: 'function',
    function: { name: call.name, arguments: call.arguments },
    extra_content: call.signature ? { google: { thought_signature: call.signature } } : undefined,
  };
}

export function encodeImage({ mime, base64 }: { mime: string; base64: string }): object {
  return { type: 'image_url', image_url: { url: `data:${mime};base64,${base64}` } };
}

export function encodeAudio(pieces: Reply['audio']): object {
  const data = Buffer.concat(pieces.map((piece) => Buffer.from(piece.base64 ?? '', 'base64')));
  return {
    id: pieces.find((piece) => piece.id)?.id,
    data: data.toString('base64'),
    transcript: pieces.map((piece) => piece.transcript ?? '').join(''),
    expires_at: pieces.find((piece) => piece.expiresAt)?.expiresAt,
  };
}

/** `relayed` is the provider's own usage object, whose other fields are kept. */
export function encodeUsage(usage: Usage, { bill }: ReplyHead, relayed?: unknown): object {
  const own = isObject(relayed) ? relayed : {};
  const prompt = own.prompt_tokens_details as JsonObject | undefined;
  return {
    ...own,
    prompt_tokens: usage.input,
    completion_tokens: usage.output,
    total_tokens: usage.input + usage.output,
    cost: own.cost ?? bill.costUsd ?? null,
    prompt_tokens_details: {
      cache_write_tokens: usage.cacheWrite,
      audio_tokens: usage.audioInput,
      ...prompt,
      cached_tokens: Math.max(usage.cacheRead ?? 0, Number(prompt?.cached_tokens) || 0),
    },
    completion_tokens_details: {
      audio_tokens: usage.audioOutput,
      image_tokens: usage.imageOutput,
      ...(own.completion_tokens_details as object),
      reasoning_tokens: usage.reasoning ?? 0,
    },
  };
}
