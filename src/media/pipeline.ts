import { hash } from 'node:crypto';
import type { Config } from '../config/schema.js';
import type { ChatRequest } from '../core/conversation.js';
import { GatewayError } from '../core/errors.js';
import type { Attachment, MediaPolicy } from '../core/media.js';
import type { Payload } from '../core/payload.js';
import type { FileStore } from '../files/file-store.js';
import type { BlobCache } from '../storage/blob-cache.js';
import { type ConvertContext, Converters } from './convert/converters.js';
import { WorkCache } from './convert/work-cache.js';
import { Digests } from './digests.js';
import { type LoadContext, Loader, type Sources } from './loader.js';
import { ConverterPool } from './pool/pool.js';
import type { HeavyRunner } from './pool/tasks.js';
import { BucketReader } from './resolve/buckets.js';
import type { Proxies } from './resolve/proxies.js';
import { UrlFetcher } from './resolve/url-fetcher.js';
import { MediaSession, type SessionContext } from './session.js';
import { asRecording, type OpenRecording } from './transcribe/recording.js';

export interface MediaContext extends ConvertContext, Pick<LoadContext, 'memory'> {
  policy: Partial<MediaPolicy>;
}

type ReadingContext = Omit<MediaContext, 'assistants'>;

/** The long-lived parts of media handling, shared by all requests. */
export class MediaPipeline {
  private readonly sources: Sources;
  private readonly converters: Converters;
  /** Apart from the converters, so that a PDF which fits never waits behind a conversion. */
  private readonly inspectors: ConverterPool;
  private readonly facts: WorkCache;

  constructor(
    readonly settings: Config['media'],
    storage: { memory: BlobCache; stored: BlobCache; files?: FileStore },
    proxies?: Proxies,
  ) {
    const { fetch, converters, cache } = settings;
    const urls = new UrlFetcher({ ...fetch, proxies }, storage.stored);
    this.sources = {
      urls,
      digests: new Digests(),
      files: storage.files,
      buckets: new BucketReader(fetch),
      maxTotalBytes: fetch.maxTotalBytes,
    };
    this.converters = new Converters(settings, storage);
    this.inspectors = new ConverterPool({
      size: 2,
      timeoutMs: 30_000,
      maxMemoryBytes: converters.memoryBytes,
      maxQueued: 4096,
    });
    this.facts = new WorkCache(storage.memory, cache.ttlSeconds * 1000);
  }

  open(request: ChatRequest<Attachment>, context: MediaContext): MediaSession {
    const { tenant, signal, assistants, memory } = context;
    const { policy, heavy, loader } = this.toolsFor(context);
    const { converters, settings } = this;
    return new MediaSession(request, {
      tenant,
      signal,
      assistants,
      memory,
      policy,
      limits: settings.limits,
      loader,
      converters,
      heavy,
    });
  }

  async openRecording(audio: Attachment, context: ReadingContext): Promise<OpenRecording> {
    try {
      const subject = await this.toolsFor(context).loader.load(audio);
      return asRecording(subject, {
        ffmpeg: this.converters.ffmpeg,
        mask: this.settings.maskTranscripts,
        signal: context.signal,
      });
    } catch (error) {
      throw error instanceof GatewayError ? error.at(audio.param) : error;
    }
  }

  async close(): Promise<void> {
    const { urls, buckets } = this.sources;
    await Promise.all([urls.close(), buckets.close(), this.converters.close(), this.inspectors.close()]);
  }

  private toolsFor({
    tenant,
    signal,
    memory,
    policy: changes,
  }: ReadingContext): Pick<SessionContext, 'policy' | 'heavy' | 'loader'> {
    const policy = { ...this.settings, ...changes };
    const heavy = this.inspectorFor(tenant, signal);
    const remember: LoadContext['remember'] = (payload, labels, find) =>
      this.remember({ tenant, signal }, payload, labels, (shared) => find(this.inspectorFor(tenant, shared)));
    return { policy, heavy, loader: new Loader(this.sources, { tenant, signal, policy, heavy, remember, memory }) };
  }

  private inspectorFor(tenant: string, signal: AbortSignal): HeavyRunner {
    return (name, input, options) =>
      this.remember({ tenant, signal }, input, [name, options], (shared) =>
        this.inspectors.run(name, input, options, shared),
      );
  }

  /** Finds something out about a file once. `question` is the data that the answer depends on, besides the bytes. */
  private async remember<Answer>(
    { tenant, signal }: Pick<MediaContext, 'tenant' | 'signal'>,
    payload: Payload,
    question: object,
    find: (signal: AbortSignal) => Promise<Answer>,
  ): Promise<Answer> {
    // Facts stay in this process's memory, so a tag is key enough.
    const key = `${await (payload.recogniser?.tag() ?? payload.sha256())}/${hash('sha256', JSON.stringify(question))}`;
    const { entry } = await this.facts.get(tenant, key, signal, async (shared) => ({
      meta: await find(shared),
      blobs: [],
    }));
    return entry.meta as Answer;
  }
}
