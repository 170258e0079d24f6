import type { Config } from '../config/schema.js';
import type { ChatRequest } from '../core/conversation.js';
import type { Attachment, MediaPolicy } from '../core/media.js';
import { MB } from '../core/units.js';
import type { BlobCache } from '../storage/blob-cache.js';
import { Loader, type Sources } from './loader.js';
import { ConverterPool } from './pool/pool.js';
import type { HeavyRunner, TaskName, TaskOptions, TaskResult } from './pool/tasks.js';
import { BucketReader } from './resolve/buckets.js';
import { UrlFetcher } from './resolve/url-fetcher.js';
import { MediaSession } from './session.js';

const FACTS_TTL_MS = 24 * 3600_000;

export interface MediaContext {
  tenant: string;
  signal: AbortSignal;
  policy: Partial<MediaPolicy>;
}

/** The long-lived parts of media handling, shared by all requests. */
export class MediaPipeline {
  private readonly sources: Sources;
  private readonly pool = new ConverterPool({ size: 2, timeoutMs: 30_000, maxMemoryBytes: 2048 * MB, maxQueued: 2000 });

  constructor(
    private readonly settings: Config['media'],
    private readonly cache: BlobCache,
  ) {
    const { fetch } = settings;
    this.sources = {
      urls: new UrlFetcher(fetch, cache),
      buckets: new BucketReader(fetch),
      maxTotalBytes: fetch.maxTotalBytes,
    };
  }

  open(request: ChatRequest<Attachment>, context: MediaContext): MediaSession {
    const { tenant, signal } = context;
    const policy = { ...this.settings, ...context.policy };
    const heavy: HeavyRunner = async <Name extends TaskName>(
      name: Name,
      input: Parameters<HeavyRunner>[1],
      options: TaskOptions<Name>,
    ): Promise<TaskResult<Name>> => {
      const key = `${await input.sha256()}/${name}/${JSON.stringify(options)}`;
      const entry = await this.cache.get(tenant, key);
      if (entry) return entry.meta as TaskResult<Name>;
      const result = await this.pool.run(name, input, options, signal);
      await this.cache.set(tenant, key, { meta: result ?? null, blobs: [] }, FACTS_TTL_MS);
      return result;
    };
    return new MediaSession(request, new Loader(this.sources, { tenant, signal, policy, heavy }), policy);
  }

  async close(): Promise<void> {
    await Promise.all([this.sources.urls.close(), this.sources.buckets.close(), this.pool.close()]);
  }
}
