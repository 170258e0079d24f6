import type { AssistantContent, ChatRequest, Message } from '../../core/conversation.js';
import type { JsonObject } from '../../core/json.js';
import { originalOf } from '../../core/response-items.js';

/** The id by which a provider could look a replayed item up. For encrypted reasoning, see `encrypted-reasoning.ts`. */
function idOf(part: AssistantContent): unknown {
  if (part.type === 'reasoning') return part.seal?.value ? undefined : part.seal?.id;
  const block = part.type === 'text' ? part.block?.value : undefined;
  return block?.type === 'item_reference' ? undefined : (block ?? originalOf(part))?.id;
}

/** The ids worth looking up. A caller that stores nothing needs none on the messages and calls that it sends whole. */
export function replayedIds({ messages }: ChatRequest, isStored: boolean): string[] {
  return messages
    .flatMap<AssistantContent>(({ parts }) => parts)
    .filter((part) => isStored || part.type === 'reasoning' || !originalOf(part))
    .map(idOf)
    .filter((id) => typeof id === 'string');
}

export function withOwnedIds(request: ChatRequest, isOwned: (id: string) => boolean): ChatRequest {
  const check = (part: AssistantContent): AssistantContent | [] => {
    const id = idOf(part);
    if (id === undefined || (typeof id === 'string' && isOwned(id))) return part;
    if (part.type === 'reasoning') return [];
    if (part.type !== 'text' || !part.block) {
      return { ...part, native: { original: { ...originalOf(part), id: undefined } } };
    }
    const { param, value } = part.block;
    if (value.type === 'reasoning' && !value.encrypted_content) return [];
    return { ...part, block: { param, value: { ...value, id: undefined } } };
  };
  const messages = request.messages.map((message) => ({ ...message, parts: message.parts.flatMap(check) }) as Message);
  return { ...request, messages };
}

/** For a provider that does not speak the dialect. */
export function withoutOriginals(request: ChatRequest): ChatRequest {
  const bare = <T extends object>(item: T & { native?: JsonObject }): T => {
    if (!item.native) return item;
    const { original: _, ...native } = item.native;
    return { ...item, native };
  };
  return {
    ...bare(request),
    tools: request.tools.map(bare),
    messages: request.messages.map((message) => bare({ ...message, parts: message.parts.map(bare) }) as Message),
  };
}
