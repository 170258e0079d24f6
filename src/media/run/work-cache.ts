import { untilAborted } from '../../core/concurrency.js';
import { type ErrorCode, GatewayError } from '../../core/errors.js';
import type { BlobCache, CacheEntry } from '../../storage/expiring/blob-cache.js';
import type { WorkContext } from './work-context.js';

export interface Cached {
  entry: CacheEntry;
  cache: 'hit' | 'miss';
}

/** A second model's call is judged by the limits of the key that began the work, which another key does not share. */
const KEY_REFUSALS: ErrorCode[] = ['budget_exceeded', 'rate_limit_exceeded', 'model_not_allowed'];

interface Run {
  result: Promise<Cached>;
  controller: AbortController;
  waiting: number;
}

/** Does each piece of work once for a tenant: a result is kept, and callers who ask meanwhile share the one run. */
export class WorkCache {
  private readonly runs = new Map<string, Run>();

  constructor(
    private readonly store: BlobCache,
    private readonly ttlMs: number,
  ) {}

  /** The work is stopped only when everyone who wanted it has left. It holds the first caller's bytes until then. */
  async get(key: string, context: WorkContext, work: (shared: WorkContext) => Promise<CacheEntry>): Promise<Cached> {
    const { tenant, signal, memory } = context;
    const id = `${key} ${tenant}`;
    const shared = this.runs.get(id);
    const run = shared ?? this.start(key, context, work);
    if (!shared) memory.keepUntil(run.result);
    this.runs.set(id, run);
    run.waiting++;
    try {
      const result = await untilAborted(run.result, signal);
      return shared ? { ...result, cache: 'hit' } : result;
    } catch (error) {
      if (!shared || !(error instanceof GatewayError) || !KEY_REFUSALS.includes(error.code)) throw error;
      if (this.runs.get(id) === run) this.runs.delete(id);
      return this.get(key, context, work);
    } finally {
      if (--run.waiting === 0) {
        if (this.runs.get(id) === run) this.runs.delete(id);
        if (signal.aborted) run.controller.abort(signal.reason);
      }
    }
  }

  private start(key: string, { tenant, memory }: WorkContext, work: (shared: WorkContext) => Promise<CacheEntry>): Run {
    const controller = new AbortController();
    const findOrRun = async (): Promise<Cached> => {
      const found = await this.store.get(tenant, key, (bytes) => memory.take(bytes));
      if (found) return { entry: found, cache: 'hit' };
      const entry = await work({ tenant, signal: controller.signal, memory });
      await this.store.set(tenant, key, entry, this.ttlMs);
      return { entry, cache: 'miss' };
    };
    return { result: findOrRun(), controller, waiting: 0 };
  }
}
