import { hash } from 'node:crypto';
import type { ConverterSizes } from '../../config/converter-settings.js';
import type { Config } from '../../config/schema.js';
import type { MemoryLease } from '../../core/memory-lease.js';
import type { Payload } from '../../core/payload.js';
import type { BlobCache, CacheEntry } from '../../storage/expiring/blob-cache.js';
import type { ChildMemory } from './children/child-memory.js';
import type { Conversion } from './converter.js';
import { Ffmpeg } from './ffmpeg/ffmpeg.js';
import { findOcrEngine, type OcrEngine } from './ocr-engine.js';
import type { Converted, FilePiece, Member, TextPiece } from './piece.js';
import { ConverterPool } from './pool/pool.js';
import { ReusableLease } from './reusable-lease.js';
import type { SecondModels } from './second-models.js';
import { stringBytesOf } from './text-size.js';
import { WorkCache } from './work-cache.js';
import type { WorkContext } from './work-context.js';

/** Raise it when a converter's results change in a way that should not wait for the cache to expire. */
const RESULTS_VERSION = 2;
const MAX_QUEUED = 256;

export interface ConvertContext extends WorkContext {
  secondModels: SecondModels;
}

export interface ConversionRequest {
  conversion: Conversion;
  input: Payload;
  /** The caller's file that `input` was made from. Results are filed under it, so that they are deleted with it. */
  origin?: Payload;
}

/** Runs conversions off the event loop, and remembers their results. */
export class Converters {
  readonly ffmpeg: Ffmpeg;
  readonly pool: ConverterPool;
  private readonly stored: WorkCache;
  private readonly remembered: WorkCache;
  private foundOcrEngine?: Promise<OcrEngine>;

  constructor(
    private readonly settings: Config['media'],
    caches: { memory: BlobCache; stored: BlobCache },
    { concurrency, maxIdle, memoryBytes }: ConverterSizes,
    childMemory: ChildMemory,
  ) {
    const { timeoutSeconds, queueSeconds, ffmpeg } = settings.converters;
    const queue = { concurrency, maxQueued: MAX_QUEUED, queueMs: queueSeconds * 1000 };
    const bounds = { ...queue, timeoutMs: timeoutSeconds * 1000, maxMemoryBytes: memoryBytes };
    this.pool = new ConverterPool({ ...bounds, maxIdle }, childMemory);
    this.ffmpeg = new Ffmpeg({ ...bounds, path: ffmpeg, maxSeconds: settings.limits.maxSeconds }, childMemory);
    this.stored = new WorkCache(caches.stored, settings.cache.ttlSeconds * 1000);
    this.remembered = new WorkCache(caches.memory, settings.cache.ttlSeconds * 1000);
  }

  async convert(
    request: ConversionRequest,
    { tenant, signal, secondModels, memory: lease }: ConvertContext,
  ): Promise<Converted & { cache: 'hit' | 'miss' }> {
    const { conversion, input, origin = input } = request;
    const { converter, recipe } = conversion;
    const { pool, ffmpeg, settings } = this;
    const tools = { pool, ffmpeg, ocrEngine: () => this.ocrEngine(), secondModels, settings };
    // Results in storage were filed under exactly this JSON.
    const identity = [{ do: converter.name, recipe }, (await converter.dependsOn?.(tools)) ?? false];
    const digest = hash('sha256', JSON.stringify([RESULTS_VERSION, await input.sha256(), ...identity]));
    const works = converter.isMemoryOnly ? this.remembered : this.stored;
    const memory = new ReusableLease(lease);
    const key = `${await origin.sha256()}/${digest}`;
    const { entry, cache } = await works.get(key, { tenant, signal, memory }, async (shared) =>
      toEntry(await converter.run(input, recipe, tools, shared)),
    );
    // A result that was made for this caller has been counted, in part, on its way here.
    memory.reuse();
    return { ...fromEntry(entry, memory), cache };
  }

  async close(): Promise<void> {
    await Promise.all([this.pool.close(), this.ffmpeg.close()]);
  }

  /** Looked for when it is first needed, and again only if that failed. */
  private ocrEngine(): Promise<OcrEngine> {
    this.foundOcrEngine ??= findOcrEngine().catch((error: unknown) => {
      this.foundOcrEngine = undefined;
      throw error;
    });
    return this.foundOcrEngine;
  }
}

/** A cached result without its content. Texts are stored as blobs, like files, since they can be as large. */
interface Outline {
  steps: Converted['steps'];
  pieces: (Omit<TextPiece, 'text'> | Omit<FilePiece, 'bytes'>)[];
  members?: Omit<Member, 'bytes'>[];
}

function toEntry({ pieces, steps, members }: Converted): CacheEntry {
  const meta: Outline = {
    steps,
    pieces: pieces.map((piece) => (piece.type === 'text' ? { type: 'text' } : { ...piece, bytes: undefined })),
    members: members?.map((member) => ({ ...member, bytes: undefined })),
  };
  const blobs = [...pieces, ...(members ?? [])].map((each) => ('text' in each ? Buffer.from(each.text) : each.bytes));
  return { meta, blobs };
}

function fromEntry({ meta, blobs }: CacheEntry, memory: MemoryLease): Converted {
  const { steps, pieces, members } = meta as Outline;
  for (const [index, bytes] of blobs.entries()) {
    memory.take(bytes.length + (pieces[index]?.type === 'text' ? stringBytesOf(bytes) : 0));
  }
  return {
    steps,
    pieces: pieces.map((piece, index) => {
      const bytes = blobs[index] as Buffer;
      return piece.type === 'text' ? { type: 'text', text: bytes.toString() } : { ...piece, bytes };
    }),
    members: members?.map((member, index) => ({ ...member, bytes: blobs[pieces.length + index] as Buffer })),
  };
}
