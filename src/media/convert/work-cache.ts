import { untilAborted } from '../../core/concurrency.js';
import type { BlobCache, CacheEntry } from '../../storage/blob-cache.js';
import type { WorkContext } from '../work-context.js';

export interface Cached {
  entry: CacheEntry;
  cache: 'hit' | 'miss';
}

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
  async get(
    key: string,
    { tenant, signal, memory }: WorkContext,
    work: (shared: WorkContext) => Promise<CacheEntry>,
  ): Promise<Cached> {
    const id = `${key} ${tenant}`;
    const shared = this.runs.get(id);
    const run = shared ?? this.start(tenant, key, (until) => work({ tenant, signal: until, memory }));
    if (!shared) memory.keepUntil(run.result);
    this.runs.set(id, run);
    run.waiting++;
    try {
      const result = await untilAborted(run.result, signal);
      return shared ? { ...result, cache: 'hit' } : result;
    } finally {
      if (--run.waiting === 0) {
        this.runs.delete(id);
        if (signal.aborted) run.controller.abort(signal.reason);
      }
    }
  }

  private start(tenant: string, key: string, work: (signal: AbortSignal) => Promise<CacheEntry>): Run {
    const controller = new AbortController();
    const findOrRun = async (): Promise<Cached> => {
      const found = await this.store.get(tenant, key);
      if (found) return { entry: found, cache: 'hit' };
      const entry = await work(controller.signal);
      await this.store.set(tenant, key, entry, this.ttlMs);
      return { entry, cache: 'miss' };
    };
    return { result: findOrRun(), controller, waiting: 0 };
  }
}
