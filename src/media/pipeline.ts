import { hash } from 'node:crypto';
import type { Config } from '../config/schema.js';
import type { ChatRequest } from '../core/conversation.js';
import type { Attachment, MediaPolicy } from '../core/media.js';
import type { Payload } from '../core/payload.js';
import type { BlobCache } from '../storage/blob-cache.js';
import { type ConvertContext, Converters } from './convert/converters.js';
import { WorkCache } from './convert/work-cache.js';
import { Loader, type Sources } from './loader.js';
import { ConverterPool } from './pool/pool.js';
import type { HeavyRunner, TaskName, TaskOptions, TaskResult } from './pool/tasks.js';
import { BucketReader } from './resolve/buckets.js';
import { UrlFetcher } from './resolve/url-fetcher.js';
import { MediaSession } from './session.js';

export interface MediaContext extends ConvertContext {
  policy: Partial<MediaPolicy>;
}

/** The long-lived parts of media handling, shared by all requests. */
export class MediaPipeline {
  private readonly sources: Sources;
  private readonly converters: Converters;
  /** Apart from the converters, so that a PDF which fits never waits behind a conversion. */
  private readonly inspectors: ConverterPool;
  private readonly facts: WorkCache;

  constructor(
    readonly settings: Config['media'],
    caches: { memory: BlobCache; stored: BlobCache },
  ) {
    const { fetch, converters, cache } = settings;
    const urls = new UrlFetcher(fetch, caches.stored);
    this.sources = { urls, buckets: new BucketReader(fetch), maxTotalBytes: fetch.maxTotalBytes };
    this.converters = new Converters(settings, caches);
    this.inspectors = new ConverterPool({
      size: 2,
      timeoutMs: 30_000,
      maxMemoryBytes: converters.memoryBytes,
      maxQueued: 4096,
    });
    this.facts = new WorkCache(caches.memory, cache.ttlSeconds * 1000);
  }

  open(request: ChatRequest<Attachment>, context: MediaContext): MediaSession {
    const { tenant, signal, assistants } = context;
    const policy = { ...this.settings, ...context.policy };
    const heavy = this.inspectorFor(context);
    const loader = new Loader(this.sources, { tenant, signal, policy, heavy });
    const { converters, settings } = this;
    return new MediaSession(request, {
      tenant,
      signal,
      assistants,
      policy,
      limits: settings.limits,
      loader,
      converters,
      heavy,
    });
  }

  async close(): Promise<void> {
    const { urls, buckets } = this.sources;
    await Promise.all([urls.close(), buckets.close(), this.converters.close(), this.inspectors.close()]);
  }

  private inspectorFor({ tenant, signal }: MediaContext): HeavyRunner {
    return async <Name extends TaskName>(
      name: Name,
      input: Payload,
      options: TaskOptions<Name>,
    ): Promise<TaskResult<Name>> => {
      const key = `${await input.sha256()}/${hash('sha256', JSON.stringify([name, options]))}`;
      const { entry } = await this.facts.get(tenant, key, signal, async (shared) => ({
        meta: await this.inspectors.run(name, input, options, shared),
        blobs: [],
      }));
      return entry.meta as TaskResult<Name>;
    };
  }
}
