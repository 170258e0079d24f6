import type Anthropic from '@anthropic-ai/sdk';
import type { AssistantContent, CacheMark, Content, Message, TextPart } from '../../core/conversation.js';
import type { MediaPart } from '../../core/media.js';
import { base64Of } from '../../core/spliced-json.js';

type ContentBlock = Anthropic.TextBlockParam | Anthropic.ImageBlockParam | Anthropic.DocumentBlockParam;

export function cacheControl(mark: CacheMark | undefined): Anthropic.CacheControlEphemeral | undefined {
  return mark && { type: 'ephemeral', ttl: mark.ttl };
}

export function textBlock(part: TextPart): Anthropic.TextBlockParam {
  return { type: 'text', text: part.text, cache_control: cacheControl(part.cache) };
}

/** Neighbours of one role are merged, which puts all the results of a turn in the one message that must hold them. */
export function encodeMessages(messages: Message[]): Anthropic.MessageParam[] {
  const turns: { role: Anthropic.MessageParam['role']; content: Anthropic.ContentBlockParam[] }[] = [];
  for (const message of messages) {
    const role = message.role === 'tool' ? 'user' : message.role;
    const previous = turns.at(-1);
    if (previous?.role === role) previous.content.push(...blocksOf(message));
    else turns.push({ role, content: blocksOf(message) });
  }
  return turns as Anthropic.MessageParam[];
}

function blocksOf(message: Message): Anthropic.ContentBlockParam[] {
  if (message.role !== 'tool') return message.parts.flatMap(encodePart);
  // A mark belongs on the result, and not on a block inside it.
  const mark = message.cache ?? message.parts.findLast((part) => part.cache)?.cache;
  return [
    {
      type: 'tool_result',
      tool_use_id: message.callId,
      content: message.parts.map((part) => contentBlock({ ...part, cache: undefined })),
      is_error: message.isError,
      cache_control: cacheControl(mark),
    },
  ];
}

function encodePart(part: AssistantContent): Anthropic.ContentBlockParam | [] {
  switch (part.type) {
    case 'tool_call': {
      const { id, name, cache } = part;
      return { type: 'tool_use', id, name, input: JSON.parse(part.arguments), cache_control: cacheControl(cache) };
    }
    case 'reasoning':
      // Claude takes back only reasoning that it signed.
      if (part.seal?.format !== 'anthropic') return [];
      return part.seal.encrypted
        ? { type: 'redacted_thinking', data: part.seal.value }
        : { type: 'thinking', thinking: part.text, signature: part.seal.value };
    default:
      return contentBlock(part);
  }
}

function contentBlock(part: Content): ContentBlock {
  if (part.type === 'text') return textBlock(part);
  const block = { source: encodeSource(part), cache_control: cacheControl(part.cache) };
  if (part.kind === 'image') return { type: 'image', ...block } as Anthropic.ImageBlockParam;
  return {
    type: 'document',
    ...block,
    title: part.filename?.slice(0, 500).replace(/\p{Surrogate}/gu, '') || undefined,
  } as Anthropic.DocumentBlockParam;
}

function encodeSource({ delivery, mime }: MediaPart): object {
  if (delivery.via === 'inline') return { type: 'base64', media_type: mime, data: base64Of(delivery.payload) };
  return delivery.via === 'upload' ? { type: 'file', file_id: delivery.id } : { type: 'url', url: delivery.uri };
}
