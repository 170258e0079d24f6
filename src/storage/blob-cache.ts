export interface CacheEntry {
  /** JSON data. */
  meta: unknown;
  blobs: Buffer[];
}

/** A cache may forget anything at any time. Callers must not change an entry that they gave or got. */
export interface BlobCache {
  get(tenant: string, key: string): Promise<CacheEntry | undefined>;
  /** Replaces what the key held. With a `ttlMs` of zero the key is left empty. */
  set(tenant: string, key: string, entry: CacheEntry, ttlMs: number): Promise<void>;
  /** Removes every entry of the tenant's whose key starts with `keyPrefix`. */
  forget(tenant: string, keyPrefix: string): Promise<void>;
}

/** A charge for bookkeeping, so that tiny entries are bounded too. */
const ENTRY_OVERHEAD_BYTES = 256;

/** Bounded by bytes; the entry used least recently goes first. */
export class MemoryBlobCache implements BlobCache {
  /** In order of use, oldest first. */
  private readonly slots = new Map<string, { entry: CacheEntry; bytes: number; expiresAt: number }>();
  private bytes = 0;

  constructor(private readonly maxBytes: number) {}

  async get(tenant: string, key: string): Promise<CacheEntry | undefined> {
    const id = JSON.stringify([tenant, key]);
    const slot = this.slots.get(id);
    if (!slot || slot.expiresAt <= Date.now()) {
      this.remove(id);
      return undefined;
    }
    this.slots.delete(id);
    this.slots.set(id, slot);
    return slot.entry;
  }

  async set(tenant: string, key: string, entry: CacheEntry, ttlMs: number): Promise<void> {
    const id = JSON.stringify([tenant, key]);
    this.remove(id);
    const overhead = ENTRY_OVERHEAD_BYTES + id.length + JSON.stringify(entry.meta ?? null).length;
    const bytes = entry.blobs.reduce((sum, blob) => sum + blob.length, overhead);
    if (ttlMs <= 0 || bytes > this.maxBytes) return;
    for (const oldest of this.slots.keys()) {
      if (this.bytes + bytes <= this.maxBytes) break;
      this.remove(oldest);
    }
    const kept = { meta: entry.meta, blobs: entry.blobs.map(detached) };
    this.slots.set(id, { entry: kept, bytes, expiresAt: Date.now() + ttlMs });
    this.bytes += bytes;
  }

  async forget(tenant: string, keyPrefix: string): Promise<void> {
    const start = JSON.stringify([tenant, keyPrefix]).slice(0, -'"]'.length);
    for (const id of this.slots.keys()) if (id.startsWith(start)) this.remove(id);
  }

  private remove(id: string): void {
    this.bytes -= this.slots.get(id)?.bytes ?? 0;
    this.slots.delete(id);
  }
}

/** A slice would keep the whole of its parent in memory, uncounted. */
function detached(blob: Buffer): Buffer {
  if (blob.length === blob.buffer.byteLength) return blob;
  const copy = Buffer.allocUnsafeSlow(blob.length);
  blob.copy(copy);
  return copy;
}
