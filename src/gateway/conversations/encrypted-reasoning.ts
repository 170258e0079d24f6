import { mapConcurrently } from '../../core/concurrency.js';
import type { AssistantContent, ChatRequest, Media, Message } from '../../core/conversation.js';
import type { Warnings } from '../../core/warnings.js';
import { STORE_CALLS_AT_ONCE, type TenantRecords } from './tenant-records.js';

// Encrypted reasoning needs its id, and may come from before the gateway, so an id with no record must pass. But a
// provider could look the id up and ignore the content. It can do so only for what it has stored, and all reasoning that
// is stored through the gateway is marked. So an id is kept back when it is marked and is not the tenant's.

/** Only these formats are sent on the Responses API, where an item has an id. */
function idOf(part: AssistantContent<Media>): string | undefined {
  const seal = part.type === 'reasoning' ? part.seal : undefined;
  return seal?.value && (seal.format === 'openai' || seal.format === 'xai') ? seal.id : undefined;
}

export function encryptedReasoningIds({ messages }: ChatRequest<Media>): string[] {
  const ids: string[] = [];
  for (const message of messages) {
    if (message.role !== 'assistant') continue;
    for (const part of message.parts) {
      const id = idOf(part);
      if (id) ids.push(id);
    }
  }
  return ids;
}

/** A request works without its reasoning, so what cannot be checked during an outage is left out too. */
export async function withoutForeignReasoning(
  request: ChatRequest,
  records: TenantRecords,
  warnings: Warnings,
): Promise<ChatRequest> {
  const refused = new Set<string | undefined>(encryptedReasoningIds(request));
  let isDown = false;
  await mapConcurrently([...refused] as string[], STORE_CALLS_AT_ONCE, async (id) => {
    try {
      if (!isDown && (!(await records.isStoredReasoning(id)) || (await records.holderOf(id)))) refused.delete(id);
    } catch {
      isDown = true;
    }
  });
  if (refused.size === 0) return request;
  warnings.dropped(
    'reasoning',
    isDown ? "its id cannot be checked while the gateway's storage is down" : 'its id is not yours',
  );
  const messages = request.messages.map(
    (message) => ({ ...message, parts: message.parts.filter((part) => !refused.has(idOf(part))) }) as Message,
  );
  return { ...request, messages };
}
