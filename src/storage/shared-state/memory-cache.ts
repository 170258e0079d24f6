import type { Cache } from './cache.js';
import { MemoryTally } from './memory-tally.js';
import type { Tally, TallyUpdate } from './tally.js';

/** For one process. Bounded by its number of entries; the one used least recently goes first. */
export class MemoryCache implements Cache {
  /** In order of use, oldest first. */
  private readonly slots = new Map<string, { value: string; expiresAt: number }>();
  /** One for each limited key. They are kept apart, so that no flood of entries can push a limit out. */
  private readonly tallies = new Map<string, MemoryTally>();

  constructor(private readonly maxEntries = 50_000) {}

  async get(key: string): Promise<string | undefined> {
    return this.use(key)?.value;
  }

  async set(key: string, value: string, ttlMs: number): Promise<void> {
    this.put(key, value, ttlMs);
  }

  async setIfAbsent(key: string, value: string, ttlMs: number): Promise<boolean> {
    if (this.use(key)) return false;
    this.put(key, value, ttlMs);
    return true;
  }

  async expireIfEqual(key: string, value: string, ttlMs: number): Promise<boolean> {
    if (this.use(key)?.value !== value) return false;
    this.put(key, value, ttlMs);
    return true;
  }

  async add(key: string, amount: number): Promise<number | undefined> {
    const slot = this.use(key);
    if (!slot) return undefined;
    const sum = Number(slot.value) + amount;
    slot.value = String(sum);
    return sum;
  }

  async tally(update: TallyUpdate): Promise<Tally> {
    const tally = this.tallies.get(update.id) ?? new MemoryTally();
    this.tallies.set(update.id, tally);
    return tally.update(update);
  }

  async delete(key: string): Promise<void> {
    this.slots.delete(key);
  }

  /** Memory is always usable. */
  async check(): Promise<void> {}

  async close(): Promise<void> {
    this.slots.clear();
    this.tallies.clear();
  }

  private use(key: string): { value: string; expiresAt: number } | undefined {
    const slot = this.slots.get(key);
    this.slots.delete(key);
    if (!slot || slot.expiresAt <= Date.now()) return undefined;
    this.slots.set(key, slot);
    return slot;
  }

  private put(key: string, value: string, ttlMs: number): void {
    this.slots.delete(key);
    if (ttlMs <= 0) return;
    for (const oldest of this.slots.keys()) {
      if (this.slots.size < this.maxEntries) break;
      this.slots.delete(oldest);
    }
    this.slots.set(key, { value, expiresAt: Date.now() + ttlMs });
  }
}
