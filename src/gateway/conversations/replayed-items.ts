import { createHash } from 'node:crypto';
import type { AssistantContent, ChatRequest, Message } from '../../core/conversation.js';
import type { JsonObject } from '../../core/json.js';
import { isOwnItemId, isStored, originalOf } from '../../core/response-items.js';
import type { Warnings } from '../../core/warnings.js';

/** The items whose `id` is required, in `ResponseInputItem` of OpenAI's SDK. */
const NEEDS_ID = new Set<unknown>([
  ...['code_interpreter_call', 'computer_call', 'file_search_call', 'image_generation_call', 'local_shell_call'],
  ...['mcp_call', 'mcp_list_tools', 'web_search_call'],
]);

/** The id by which a provider could look a replayed item up. For encrypted reasoning, see `encrypted-reasoning.ts`. */
function idOf(part: AssistantContent): unknown {
  if (part.type === 'reasoning') return part.seal?.value ? undefined : part.seal?.id;
  const block = part.type === 'text' ? part.block?.value : undefined;
  return block?.type === 'item_reference' ? undefined : (block ?? originalOf(part))?.id;
}

/** The ids worth looking up. A caller that stores nothing needs none on the messages and calls that it sends whole. */
export function replayedIds({ messages }: ChatRequest, stores: boolean): string[] {
  return messages
    .flatMap<AssistantContent>(({ parts }) => parts)
    .filter((part) => stores || part.type === 'reasoning' || !originalOf(part))
    .flatMap((part) => [idOf(part), part.type === 'text' ? part.block?.value.approval_request_id : undefined])
    .filter((id) => typeof id === 'string');
}

/**
 * The request without the ids that are not the tenant's. A provider links an item to the reasoning before it by their
 * ids, and refuses either alone, so these lose their ids together. An id that a later item names is replaced in both.
 */
export function withOwnedIds(request: ChatRequest, isOwned: (id: string) => boolean, warnings: Warnings): ChatRequest {
  const isUsable = (id: unknown): boolean => id === undefined || (typeof id === 'string' && isOwned(id));
  const withoutId = (part: AssistantContent): AssistantContent | [] => {
    const id = part.type === 'reasoning' ? part.seal?.id : idOf(part);
    if (id === undefined) return part;
    // An item that is whole loses nothing with an id of ours, or with any id when the caller stores nothing.
    const isWhole = part.type === 'reasoning' ? Boolean(part.seal?.value) : originalOf(part) !== undefined;
    if (!(isWhole && !isStored(request)) && !(typeof id === 'string' && isOwnItemId(id))) {
      warnings.dropped('input.id', 'it, or an id that it is linked to, names nothing that the provider holds for you');
    }
    if (part.type === 'reasoning') {
      if (part.seal?.value) return { ...part, seal: { ...part.seal, id: undefined } };
      return part.text ? { ...part, seal: undefined } : [];
    }
    if (part.type !== 'text' || !part.block) {
      return { ...part, native: { original: { ...originalOf(part), id: undefined } } };
    }
    const { param, value } = part.block;
    if (value.type === 'reasoning' && !value.encrypted_content) return [];
    const standIn = NEEDS_ID.has(value.type) ? standInFor(id) : undefined;
    return { ...part, block: { param, value: { ...value, id: standIn } } };
  };
  const checkRun = (run: AssistantContent[]): AssistantContent[] => {
    if (run.every((part) => isUsable(idOf(part)))) return run;
    const isLinked = run[0]?.type === 'reasoning';
    return run.flatMap((part) => {
      if (isApprovalRequest(part)) return part;
      return isLinked || !isUsable(idOf(part)) ? withoutId(part) : part;
    });
  };
  const messages = request.messages.map(
    (message) => ({ ...message, parts: runsOf(message.parts).flatMap(checkRun) }) as Message,
  );
  return { ...request, messages: withStandInApprovals(messages, isUsable, warnings) };
}

/** The same on every turn, with the prefix that says what kind of item it is, and the id of nothing that is stored. */
function standInFor(id: unknown): string {
  const text = typeof id === 'string' ? id : '';
  return `${/^[a-z]{1,8}_/.exec(text)?.[0] ?? ''}${createHash('sha256').update(text).digest('hex').slice(0, 48)}`;
}

/** Each run starts at some reasoning, and holds the items that it led to. */
function runsOf(parts: AssistantContent[]): AssistantContent[][] {
  const runs: AssistantContent[][] = [];
  for (const [index, part] of parts.entries()) {
    const starts = index === 0 || (part.type === 'reasoning' && parts[index - 1]?.type !== 'reasoning');
    if (starts) runs.push([part]);
    else runs.at(-1)?.push(part);
  }
  return runs;
}

function isApprovalRequest(part: AssistantContent): boolean {
  return part.type === 'text' && part.block?.value.type === 'mcp_approval_request';
}

/** An approval cannot do without the id of its request. A stand-in links the two as well. */
function withStandInApprovals(messages: Message[], isUsable: (id: unknown) => boolean, warnings: Warnings): Message[] {
  const replace = (part: AssistantContent): AssistantContent => {
    if (part.type !== 'text' || !part.block) return part;
    const { param, value } = part.block;
    const field = isApprovalRequest(part) ? 'id' : 'approval_request_id';
    if (isUsable(value[field] ?? undefined)) return part;
    warnings.changed('input.id', 'it names nothing that the provider holds for you, so a stand-in links the approval');
    return { ...part, block: { param, value: { ...value, [field]: standInFor(value[field]) } } };
  };
  return messages.map((message) => ({ ...message, parts: message.parts.map(replace) }) as Message);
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
