import type { AssistantContent, Message } from '../../core/conversation.js';
import { isObject, type JsonObject } from '../../core/json.js';
import type { Attachment } from '../../core/media.js';
import type { ReplyBlock } from '../../core/reply.js';
import { itemId } from '../../core/response-items.js';

type Part = AssistantContent<Attachment>;

/** What an item's id stands for: a block of a reply, a call's signature, or a provider's own item. */
export type Kept =
  ReplyBlock | { type: 'signature'; callId: string; value: string } | { type: 'item'; item: JsonObject };

export function keptBlocks(responseId: string, blocks: readonly ReplyBlock[]): [string, Kept][] {
  return blocks.flatMap((block, index) => {
    const kept: [string, Kept][] = [[itemId(responseId, index, block.type), block]];
    if (block.type === 'tool_call' && block.signature) {
      const signature = { type: 'signature', callId: block.id, value: block.signature } as const;
      kept.push([itemId(responseId, index, 'reasoning'), signature]);
    }
    return kept;
  });
}

export function keptItems(items: readonly JsonObject[]): [string, Kept][] {
  return items.map((item) => [String(item.id), { type: 'item', item }]);
}

export function referenceOf(part: Part): { id: string; param: string } | undefined {
  const block = part.type === 'text' ? part.block : undefined;
  return block?.value.type === 'item_reference' ? { id: String(block.value.id), param: block.param } : undefined;
}

/** An item is put back once, however often it is named, so that a small request cannot grow without bound. */
export function withKept(messages: Message<Attachment>[], kept: ReadonlyMap<string, Kept>): Message<Attachment>[] {
  const used = new Set<string>();
  const signatures = new Map<string, string>();
  const restore = (part: Part): Part | [] => {
    if (part.type === 'tool_call') return { ...part, signature: part.signature ?? signatures.get(part.id) };
    const reference = referenceOf(part);
    const item = reference && kept.get(reference.id);
    if (!reference || !item) return part;
    if (used.has(reference.id)) return [];
    used.add(reference.id);
    if (item.type !== 'signature') return partOf(item, reference.param);
    signatures.set(item.callId, item.value);
    return [];
  };
  return messages.map((message) =>
    message.role === 'assistant' ? { ...message, parts: message.parts.flatMap(restore) } : message,
  );
}

function partOf(kept: Exclude<Kept, { type: 'signature' }>, param: string): Part {
  switch (kept.type) {
    case 'refusal':
      return { type: 'text', text: kept.text };
    case 'image':
      return { type: 'attachment', param, source: { type: 'locator', value: kept.base64 }, hints: {} };
    case 'item':
      return partOfItem(kept.item, param);
    case 'tool_call':
      return { ...kept, param };
    default:
      return kept;
  }
}

function partOfItem(item: JsonObject, param: string): Part {
  if (item.type === 'function_call') {
    const { call_id: id, name, arguments: json } = item;
    return { type: 'tool_call', id: String(id), name: String(name), arguments: String(json), param };
  }
  const content = item.type === 'message' && Array.isArray(item.content) ? item.content.filter(isObject) : [];
  const text = content.map((part) => part.text ?? part.refusal ?? '').join('');
  return { type: 'text', text, block: { param, value: item } };
}
