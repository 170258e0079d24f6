import { mapConcurrently } from '../../core/concurrency.js';
import type { ChatRequest, Media, ProviderId } from '../../core/conversation.js';
import { unusableId } from '../../core/id-errors.js';
import { isObject, type JsonObject } from '../../core/json.js';
import { isOwnItemId, isStored } from '../../core/response-items.js';
import type { Warnings } from '../../core/warnings.js';
import type { Outbound } from '../call/outbound.js';
import type { Target } from '../routing/target.js';
import { encryptedReasoningIds, withoutForeignReasoning } from './encrypted-reasoning.js';
import { ASKS_FOR, IdRecorder } from './id-recorder.js';
import { replayedIds, withOwnedIds, withoutOriginals } from './replayed-items.js';
import { STORE_CALLS_AT_ONCE, type TenantRecords } from './tenant-records.js';

/**
 * What a provider stores is open to every tenant that shares its key. So an id that a request names reaches only the
 * provider entry that gave it to the same tenant.
 */
export class Ownership {
  private readonly named: ProviderId[];
  private readonly namesReasoning: boolean;
  private holders?: Map<string, Promise<string | undefined>>;

  constructor(
    private readonly records: TenantRecords,
    private readonly request: ChatRequest<Media>,
  ) {
    this.named = [...(request.continuesFrom ?? []), ...(request.otherIds ?? [])];
    this.namesReasoning = encryptedReasoningIds(request).length > 0;
  }

  /** Most requests name no id, and wait for nothing. */
  get namesIds(): boolean {
    return this.named.length > 0 || this.namesReasoning;
  }

  /** Those of the targets that hold what the request names, or all of them if it can be served without that. */
  async narrow(targets: Target[]): Promise<Target[]> {
    const { continuesFrom, needsDialect, dialect } = this.request;
    const speakers = targets.filter((target) => target.speaks(dialect));
    // The error that says which model is needed is the more useful one.
    if (needsDialect && speakers.length === 0) return targets;
    let able = continuesFrom?.length ? speakers : targets;
    for (const named of await this.lookUp(this.named.filter(({ use }) => use === 'state' || use === 'file'))) {
      const holder = await this.holderOf(named.id);
      const holding = able.filter(({ account }) => account.name === holder);
      if (holding.length > 0) able = holding;
      else if (!holder || named.use === 'state') throw unusableId(named, dialect, holder);
    }
    const reference = this.named.find(({ use }) => use === 'reference');
    const holder = reference && able.length > 1 ? await this.holderOf(reference.id) : undefined;
    const holding = able.filter(({ account }) => account.name === holder);
    return holding.length > 0 ? holding : able;
  }

  /** The request without the ids that it can do without, unless this target gave them to this tenant. */
  async addressedTo(target: Target, fitted: ChatRequest, warnings: Warnings): Promise<ChatRequest> {
    const request = this.namesReasoning ? await withoutForeignReasoning(fitted, this.records, warnings) : fitted;
    const isResponses = request.dialect === 'responses';
    if (!target.speaks(request.dialect)) return isResponses ? withoutOriginals(request) : request;
    let { native } = request;
    for (const { id, param, use } of this.named) {
      if (use !== 'hint' || (await this.holderOf(id)) === target.account.name) continue;
      native = native && withoutHint(native, param);
      warnings.dropped(param, 'it names nothing that the provider holds for you');
    }
    if (!isResponses) return { ...request, native };

    const owned = new Set<string>();
    await mapConcurrently([...new Set(replayedIds(request, isStored(request)))], STORE_CALLS_AT_ONCE, async (id) => {
      if ((await this.holderOf(id)) === target.account.name) owned.add(id);
    });
    return withOwnedIds(request, (id) => owned.has(id), warnings);
  }

  /** Refuses a call that would bring its provider an id which that provider did not give to this tenant. */
  async check({ target, wire }: Outbound): Promise<void> {
    const { dialect } = this.request;
    // Only in the caller's own dialect are its unread fields and blocks passed on.
    if (!wire.relays && !target.speaks(dialect)) return;
    for (const named of await this.lookUp(this.named.filter(({ use }) => use !== 'hint'))) {
      const holder = await this.holderOf(named.id);
      if (holder !== target.account.name) throw unusableId(named, dialect, holder);
    }
  }

  /** Whether the reply is sure to need a record. */
  get willRecord(): boolean {
    const { request } = this;
    return ASKS_FOR.store(request) || ASKS_FOR.thread(request) || request.audioOutput !== undefined;
  }

  recorderFor(target: Target): IdRecorder {
    return new IdRecorder(this.records, this.request, target);
  }

  /** Reads the owners several at a time. One unknown id decides the request, so no more are read after it. */
  private async lookUp(named: ProviderId[]): Promise<ProviderId[]> {
    let isRefused = false;
    await mapConcurrently(named, STORE_CALLS_AT_ONCE, async ({ id }) => {
      if (!isRefused && !(await this.holderOf(id))) isRefused = true;
    });
    return named;
  }

  private holderOf(id: string): Promise<string | undefined> {
    if (id === '' || isOwnItemId(id)) return Promise.resolve(undefined);
    this.holders ??= new Map();
    const holder = this.holders.get(id) ?? this.records.holderOf(id);
    this.holders.set(id, holder);
    return holder;
  }
}

/** Null says "none". `diagnostics` itself stays, since it also asks for this request to be remembered. */
function withoutHint(native: JsonObject, path: string): JsonObject {
  const [field = '', inner] = path.split('.');
  const holder = native[field];
  const keepsHolder = field === 'diagnostics' && inner && isObject(holder);
  return { ...native, [field]: keepsHolder ? { ...holder, [inner]: null } : null };
}
