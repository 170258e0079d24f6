import { createHash, randomUUID } from 'node:crypto';
import { mapConcurrently } from '../core/concurrency.js';
import type { ChatRequest } from '../core/conversation.js';
import { invalidRequest } from '../core/errors.js';
import type { ReplyEvent } from '../core/events.js';
import { isObject } from '../core/json.js';
import type { Attachment } from '../core/media.js';
import { Reply } from '../core/reply.js';
import { containersOf, isOwnItemId, originalOf } from '../core/response-items.js';
import type { RecordStore } from '../storage/record-store.js';
import type { Answer } from './context.js';
import { type Kept, keptBlocks, keptItems, referenceOf, withKept } from './kept-items.js';
import { replayedIds, withOwnedIds, withoutOriginals } from './replayed-items.js';
import type { Target } from './target.js';

type Request = ChatRequest<Attachment>;

const HOUR_MS = 60 * 60 * 1000;
/** As long as providers store a response. */
const OWNERSHIP_MS = 30 * 24 * HOUR_MS;
const CACHE_CALLS_AT_ONCE = 16;

const keyOf = (kind: 'response' | 'item', id: string): string =>
  `${kind}-${createHash('sha256').update(id).digest('hex')}`;
const isStored = (request: Pick<Request, 'native'>): boolean => originalOf(request)?.store !== false;

/**
 * One tenant's way back to its earlier responses. What a provider stores is open to every tenant that shares its key,
 * so we record whose each id is. Items that no provider can be asked for are kept here, for an hour.
 */
export class Continuations {
  constructor(
    private readonly cache: RecordStore,
    private readonly tenant: string,
  ) {}

  /** The request with the items that we have kept in place of the references to them. */
  async recall(request: Request): Promise<Request> {
    if (!request.continuesFrom?.length) return request;
    const ids = request.messages.flatMap(({ parts }) => parts.flatMap((part) => referenceOf(part)?.id ?? []));
    const kept = new Map<string, Kept>();
    await mapConcurrently([...new Set(ids)], CACHE_CALLS_AT_ONCE, async (id) => {
      const blob = (await this.cache.get(this.tenant, keyOf('item', id)))?.blobs[0];
      if (blob) kept.set(id, JSON.parse(blob.toString()) as Kept);
    });
    const continuesFrom = request.continuesFrom.filter(({ id, param }) => !(kept.has(id) && param.startsWith('input')));
    return { ...request, messages: withKept(request.messages, kept), continuesFrom };
  }

  /** Those of the targets that hold all that the request goes on from. */
  async holders({ continuesFrom = [], needsDialect, dialect }: Request, targets: Target[]): Promise<Target[]> {
    let holders = targets.filter((target) => target.speaks(dialect));
    if (continuesFrom.length === 0 || (needsDialect && holders.length === 0)) return targets;
    const owners = await this.owners(continuesFrom.map(({ id }) => id));
    for (const { id, param } of continuesFrom) {
      const owner = owners.get(id);
      holders = holders.filter(({ account }) => account.name === owner);
      if (holders.length > 0) continue;
      const cause = owner
        ? `names something that only the provider ${owner} holds`
        : 'names nothing that is stored for you: the id is unknown or has expired';
      throw invalidRequest(
        param,
        `${cause}. ${dialect === 'responses' ? 'Send the earlier items themselves in input, as clients do with store: false' : 'Leave it out to start afresh'}.`,
      );
    }
    return holders;
  }

  /** A provider may look up the id on a replayed item, so it gets only those that it gave to this tenant. */
  async addressedTo(target: Target, request: ChatRequest): Promise<ChatRequest> {
    if (request.dialect !== 'responses') return request;
    if (!target.speaks('responses')) return withoutOriginals(request);
    const owners = await this.owners(replayedIds(request, isStored(request)));
    return withOwnedIds(request, (id) => owners.get(id) === target.account.name);
  }

  /** The answer, whose events end only once a later request can go on from it. A preview has no `target`. */
  recording(answer: Answer, request: Request, target?: Target): Answer {
    if (request.dialect === 'messages') return { ...answer, events: this.withContainers(answer.events, target) };
    const stores = isStored(request);
    // A hosted tool's container outlives even a response that is not stored.
    if (!stores && !request.nativeTools) return { ...answer, events: identified(answer.events, target) };
    return { ...answer, events: this.recorded(answer, target, stores) };
  }

  private async *recorded(
    { events, relays }: Answer,
    target: Target | undefined,
    stores: boolean,
  ): AsyncGenerator<ReplyEvent[]> {
    const reply = new Reply();
    try {
      for await (const batch of identified(events, target)) {
        for (const event of batch) reply.add(event);
        yield batch;
      }
    } finally {
      await this.record(reply, target, { stores, relays });
    }
  }

  /** Anthropic keeps the container in which its tools ran, and names it in the reply or in an event of the stream. */
  private async *withContainers(batches: Answer['events'], target?: Target): AsyncGenerator<ReplyEvent[]> {
    for await (const batch of batches) {
      const holders = batch.flatMap((event) =>
        event.type === 'relay' ? [event.frame, event.frame.message, event.frame.delta] : [],
      );
      for (const { container } of holders.filter(isObject)) {
        if (!isObject(container)) continue;
        await this.cache.set(
          this.tenant,
          keyOf('response', String(container.id)),
          { meta: target?.account.name, blobs: [] },
          OWNERSHIP_MS,
        );
      }
      yield batch;
    }
  }

  private async record(
    reply: Reply,
    target: Target | undefined,
    { stores, relays }: { stores: boolean; relays: boolean },
  ): Promise<void> {
    const { id: responseId, frame } = reply;
    if (!responseId) return;
    const response = isObject(frame?.response) ? frame.response : frame;
    const items = Array.isArray(response?.output) ? response.output.filter(isObject) : [];
    const isHeld = stores && target?.speaks('responses') && response?.store !== false;
    const owned = [
      ...(isHeld ? [responseId, ...items.map(({ id }) => String(id))] : []),
      ...items.flatMap(containersOf),
    ];
    const keeps = stores && !(relays && isHeld && target?.profile.traits.itemReferences);
    const kept = !keeps ? [] : relays ? keptItems(items) : keptBlocks(responseId, reply.blocks);

    const { cache, tenant } = this;
    await Promise.all([
      mapConcurrently(owned, CACHE_CALLS_AT_ONCE, (id) =>
        cache.set(tenant, keyOf('response', id), { meta: target?.account.name, blobs: [] }, OWNERSHIP_MS),
      ),
      mapConcurrently(kept, CACHE_CALLS_AT_ONCE, ([id, item]) =>
        cache.set(tenant, keyOf('item', id), { meta: null, blobs: [Buffer.from(JSON.stringify(item))] }, HOUR_MS),
      ),
    ]);
  }

  /** The provider entry that gave each id to this tenant. */
  private async owners(ids: string[]): Promise<Map<string, unknown>> {
    const foreign = [...new Set(ids)].filter((id) => !isOwnItemId(id));
    const entries = await mapConcurrently(foreign, CACHE_CALLS_AT_ONCE, (id) =>
      this.cache.get(this.tenant, keyOf('response', id)),
    );
    return new Map(foreign.map((id, index) => [id, entries[index]?.meta]));
  }
}

/** A response keeps the id of a provider that speaks the dialect, and otherwise gets a new one. */
async function* identified(batches: Answer['events'], target: Target | undefined): AsyncGenerator<ReplyEvent[]> {
  const keepsId = target?.speaks('responses');
  for await (const batch of batches) {
    for (const event of batch) {
      if (event.type === 'start' && !(keepsId && event.id)) event.id = `resp_${randomUUID().replaceAll('-', '')}`;
    }
    yield batch;
  }
}
