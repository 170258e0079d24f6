import { randomUUID } from 'node:crypto';
import { mapConcurrently } from '../../core/concurrency.js';
import type { ChatRequest } from '../../core/conversation.js';
import type { ReplyEvent } from '../../core/events.js';
import { isObject } from '../../core/json.js';
import { BYTES_PER_VALUE } from '../../core/json-limits.js';
import { JsonMeter } from '../../core/json-meter.js';
import type { Attachment } from '../../core/media.js';
import { type MemoryLease, UNCOUNTED } from '../../core/memory-lease.js';
import { Reply } from '../../core/reply.js';
import { isStored } from '../../core/response-items.js';
import type { RecordStore } from '../../storage/expiring/record-store.js';
import type { Answer } from '../context.js';
import type { Target } from '../routing/target.js';
import { type Kept, keptBlocks, keptItems, referenceOf, withKept } from './kept-items.js';
import { STORE_CALLS_AT_ONCE, TenantRecords } from './tenant-records.js';

type Request = ChatRequest<Attachment>;

/** As read, as text, parsed, and in the provider's body. */
const COPIES_OF_AN_ITEM = 4;

/** One tenant's way back to the items of its earlier responses, where no provider can be asked for them. */
export class Continuations {
  private readonly records: TenantRecords;

  constructor(
    store: RecordStore,
    tenant: string,
    private readonly memory: MemoryLease = UNCOUNTED,
  ) {
    this.records = new TenantRecords(store, tenant);
  }

  /** The request with the items that we have kept in place of the references to them. */
  async recall(request: Request): Promise<Request> {
    if (request.dialect !== 'responses' || !request.continuesFrom) return request;
    const ids = request.messages.flatMap(({ parts }) => parts.flatMap((part) => referenceOf(part)?.id ?? []));
    const kept = new Map<string, Kept>();
    await mapConcurrently([...new Set(ids)], STORE_CALLS_AT_ONCE, async (id) => {
      const blob = await this.records.item(id);
      if (!blob) return;
      this.memory.take(blob.length * COPIES_OF_AN_ITEM);
      const json = blob.toString();
      this.memory.take(new JsonMeter().push(json).values * BYTES_PER_VALUE);
      kept.set(id, JSON.parse(json) as Kept);
    });
    const replaced = new Set(
      request.messages.flatMap(({ parts }) =>
        parts.map(referenceOf).flatMap((reference) => (reference && kept.has(reference.id) ? reference.param : [])),
      ),
    );
    const continuesFrom = request.continuesFrom.filter(({ param }) => !replaced.has(param));
    return { ...request, messages: withKept(request.messages, kept), continuesFrom };
  }

  /** The answer, whose events end only once a later request can refer to its items. A preview has no `target`. */
  recording(answer: Answer, request: Request, target?: Target): Answer {
    if (request.dialect !== 'responses') return answer;
    return { ...answer, events: isStored(request) ? this.keeping(answer, target) : identified(answer.events, target) };
  }

  private async *keeping({ events, relays }: Answer, target: Target | undefined): AsyncGenerator<ReplyEvent[]> {
    const reply = new Reply();
    let isWhole = false;
    try {
      for await (const batch of identified(events, target)) {
        for (const event of batch) reply.add(event);
        yield batch;
      }
      isWhole = true;
    } finally {
      const writing = this.records.keep(itemsToKeep(reply, relays, target));
      // What broke the reply off is the error to tell of.
      await (isWhole ? writing : writing.catch(() => undefined));
    }
  }
}

function itemsToKeep({ id, frame, blocks }: Reply, relays: boolean, target: Target | undefined): [string, Kept][] {
  if (!id) return [];
  if (!relays) return keptBlocks(id, blocks);
  const response = isObject(frame?.response) ? frame.response : frame;
  if (response?.store !== false && target?.profile.traits.itemReferences) return [];
  return keptItems(Array.isArray(response?.output) ? response.output.filter(isObject) : []);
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
