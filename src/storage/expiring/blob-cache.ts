export interface CacheEntry {
  /** JSON data. */
  meta: unknown;
  blobs: Buffer[];
}

/** A cache may forget anything at any time. Callers must not change an entry that they gave or got. */
export interface BlobCache {
  /** `reserve` is told roughly how many bytes are about to be read into memory, if any, and may throw. */
  get(tenant: string, key: string, reserve?: (bytes: number) => void): Promise<CacheEntry | undefined>;
  /** Replaces what the key held. With a `ttlMs` of zero the key is left empty. */
  set(tenant: string, key: string, entry: CacheEntry, ttlMs: number): Promise<void>;
  /** Removes every entry of the tenant's whose key starts with `keyPrefix`. */
  forget(tenant: string, keyPrefix: string): Promise<void>;
}

/** A charge for bookkeeping, so that tiny entries are bounded too. */
const ENTRY_OVERHEAD_BYTES = 256;

interface Share {
  /** In order of use, oldest first. */
  slots: Map<string, { entry: CacheEntry; bytes: number; expiresAt: number }>;
  bytes: number;
}

/** Bounded by bytes. The tenant that holds the most gives way, with the entry that it has used least recently. */
export class MemoryBlobCache implements BlobCache {
  private readonly shares = new Map<string, Share>();
  private bytes = 0;

  constructor(private readonly maxBytes: number) {}

  async get(tenant: string, key: string): Promise<CacheEntry | undefined> {
    const slots = this.shares.get(tenant)?.slots;
    const slot = slots?.get(key);
    if (!slots || !slot || slot.expiresAt <= Date.now()) {
      this.remove(tenant, key);
      return undefined;
    }
    slots.delete(key);
    slots.set(key, slot);
    return slot.entry;
  }

  async set(tenant: string, key: string, entry: CacheEntry, ttlMs: number): Promise<void> {
    this.remove(tenant, key);
    const overhead = ENTRY_OVERHEAD_BYTES + key.length + JSON.stringify(entry.meta ?? null).length;
    const bytes = entry.blobs.reduce((sum, blob) => sum + blob.length, overhead);
    if (ttlMs <= 0 || (this.bytes + bytes > this.maxBytes && !this.isWithinShare(tenant, bytes))) return;
    const share = this.shares.get(tenant) ?? { slots: new Map(), bytes: 0 };
    this.shares.set(tenant, share);
    const kept = { meta: entry.meta, blobs: entry.blobs.map(detached) };
    share.slots.set(key, { entry: kept, bytes, expiresAt: Date.now() + ttlMs });
    share.bytes += bytes;
    this.bytes += bytes;
    while (this.bytes > this.maxBytes) {
      const [largest, { slots }] = [...this.shares].reduce((most, next) =>
        next[1].bytes > most[1].bytes ? next : most,
      );
      this.remove(largest, slots.keys().next().value as string);
    }
  }

  async forget(tenant: string, keyPrefix: string): Promise<void> {
    for (const key of this.shares.get(tenant)?.slots.keys() ?? [])
      if (key.startsWith(keyPrefix)) this.remove(tenant, key);
  }

  /** An entry that would itself be evicted must not push others out first. */
  private isWithinShare(tenant: string, bytes: number): boolean {
    let needed = bytes;
    for (const [other, share] of this.shares) if (other !== tenant) needed += Math.min(share.bytes, bytes);
    return needed <= this.maxBytes;
  }

  private remove(tenant: string, key: string): void {
    const share = this.shares.get(tenant);
    const slot = share?.slots.get(key);
    if (!share || !slot) return;
    share.slots.delete(key);
    share.bytes -= slot.bytes;
    this.bytes -= slot.bytes;
    if (share.slots.size === 0) this.shares.delete(tenant);
  }
}

/** A slice would keep the whole of its parent in memory, uncounted. */
function detached(blob: Buffer): Buffer {
  if (blob.length === blob.buffer.byteLength) return blob;
  const copy = Buffer.allocUnsafeSlow(blob.length);
  blob.copy(copy);
  return copy;
}
