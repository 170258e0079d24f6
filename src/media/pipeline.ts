import { hash } from 'node:crypto';
import { converterSizes } from '../config/converter-settings.js';
import type { Config } from '../config/schema.js';
import type { ChatRequest } from '../core/conversation.js';
import { GatewayError } from '../core/errors.js';
import type { Attachment, MediaPolicy } from '../core/media.js';
import type { Payload } from '../core/payload.js';
import type { FileStore } from '../files/file-store.js';
import type { BlobCache } from '../storage/expiring/blob-cache.js';
import { limitTemporaryBytes } from '../storage/temporary/temporary-folder.js';
import { keepTemporaryFolderSwept } from '../storage/temporary/temporary-sweep.js';
import { asRecording, type OpenRecording } from './formats/recording/transcribe/open-recording.js';
import { type LoadContext, Loader, type Sources } from './inspect/loader.js';
import type { ChildRunner } from './run/child-task.js';
import { ChildMemory } from './run/children/child-memory.js';
import { type ConvertContext, Converters } from './run/converters.js';
import { ConverterPool } from './run/pool/pool.js';
import { WorkCache } from './run/work-cache.js';
import type { WorkContext } from './run/work-context.js';
import { MediaSession, type SessionContext } from './session.js';
import { BucketReader } from './sources/buckets.js';
import { Digests } from './sources/digests.js';
import type { Proxies } from './sources/proxies.js';
import { UrlFetcher } from './sources/url-fetcher.js';

export interface MediaContext extends ConvertContext {
  policy: Partial<MediaPolicy>;
}

type ReadingContext = Omit<MediaContext, 'secondModels'>;

/** The long-lived parts of media handling, shared by all requests. */
export class MediaPipeline {
  private readonly sources: Sources;
  private readonly converters: Converters;
  /** Apart from the converters, so that a PDF which fits never waits behind a conversion. */
  private readonly inspectors: ConverterPool;
  private readonly facts: WorkCache;
  private readonly stopSweeping: () => Promise<void>;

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
    const sizes = converterSizes(converters);
    const childMemory = new ChildMemory(sizes.totalMemoryBytes);
    this.converters = new Converters(settings, storage, sizes, childMemory);
    this.inspectors = new ConverterPool(
      {
        concurrency: sizes.inspectors,
        maxQueued: 4096,
        queueMs: converters.queueSeconds * 1000,
        timeoutMs: 30_000,
        maxMemoryBytes: sizes.memoryBytes,
        maxIdle: sizes.maxIdle,
      },
      childMemory,
    );
    this.facts = new WorkCache(storage.memory, cache.ttlSeconds * 1000);
    limitTemporaryBytes(converters.temporaryBytes);
    this.stopSweeping = keepTemporaryFolderSwept();
  }

  queues(): { name: string; running: number; waiting: number }[] {
    return [
      { name: 'convert', ...this.converters.pool.depth },
      { name: 'ffmpeg', ...this.converters.ffmpeg.depth },
      { name: 'inspect', ...this.inspectors.depth },
    ];
  }

  open(request: ChatRequest<Attachment>, context: MediaContext): MediaSession {
    const { tenant, signal, secondModels, memory } = context;
    const { policy, runInChild, loader } = this.toolsFor(context);
    const { converters, settings } = this;
    return new MediaSession(request, {
      tenant,
      signal,
      secondModels,
      memory,
      policy,
      limits: settings.limits,
      canOcr: settings.ocr !== 'off',
      loader,
      converters,
      runInChild,
    });
  }

  async openRecording(audio: Attachment, context: ReadingContext): Promise<OpenRecording> {
    try {
      const inspected = await this.toolsFor(context).loader.load(audio);
      return asRecording(inspected, {
        ffmpeg: this.converters.ffmpeg,
        mask: this.settings.maskTranscripts,
        context,
      });
    } catch (error) {
      throw error instanceof GatewayError ? error.at(audio.param) : error;
    }
  }

  async close(): Promise<void> {
    const { urls, buckets } = this.sources;
    await Promise.all([
      urls.close(),
      buckets.close(),
      this.converters.close(),
      this.inspectors.close(),
      this.stopSweeping(),
    ]);
  }

  private toolsFor({
    tenant,
    signal,
    memory,
    policy: changes,
  }: ReadingContext): Pick<SessionContext, 'policy' | 'runInChild' | 'loader'> {
    const policy = { ...this.settings, ...changes };
    const context = { tenant, signal, memory };
    const runInChild = this.inspectorFor(context);
    const remember: LoadContext['remember'] = (payload, labels, find) =>
      this.remember(context, payload, labels, (shared) => find(this.inspectorFor(shared)));
    return {
      policy,
      runInChild,
      loader: new Loader(this.sources, { tenant, signal, policy, runInChild, remember, memory }),
    };
  }

  private inspectorFor(context: WorkContext): ChildRunner {
    const runInChild: ChildRunner = (task, input, options) => {
      const run = (shared: WorkContext) => this.inspectors.run(task, input, options, shared);
      // Looking up the answer means hashing the whole file, which costs more than a task that reads a few ranges.
      return task.readsByRanges ? run(context) : this.remember(context, input, [task.name, options], run);
    };
    runInChild.askFfmpeg = (input, file, ask) =>
      this.remember(context, input, ['ffmpeg', file], (shared) =>
        this.converters.ffmpeg.open(input, file, shared, ({ workspace }) => ask(workspace)),
      );
    return runInChild;
  }

  /** Finds something out about a file once. `question` is the data that the answer depends on, besides the bytes. */
  private async remember<Answer>(
    context: WorkContext,
    payload: Payload,
    question: object,
    find: (shared: WorkContext) => Promise<Answer>,
  ): Promise<Answer> {
    // Facts stay in this process's memory, so the payload's quicker, process-local tag can stand in for its SHA-256.
    const key = `${await (payload.recogniser?.tag() ?? payload.sha256())}/${hash('sha256', JSON.stringify(question))}`;
    const { entry } = await this.facts.get(key, context, async (shared) => ({
      meta: await find(shared),
      blobs: [],
    }));
    return entry.meta as Answer;
  }
}
