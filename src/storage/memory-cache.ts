import type { Cache, Meter, MeterReadings } from './cache.js';

/** For one process. Bounded by its number of entries; the one used least recently goes first. */
export class MemoryCache implements Cache {
  /** In order of use, oldest first. */
  private readonly slots = new Map<string, { value: string; expiresAt: number }>();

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

  async spend(meters: readonly Meter[]): Promise<MeterReadings> {
    const readings = meters.map((meter) => {
      const slot = this.use(meter.key);
      const count = Math.max(Number(slot?.value ?? 0), meter.floor ?? 0);
      return { ...meter, count, resetMs: slot ? slot.expiresAt - Date.now() : meter.ttlMs };
    });
    const resetMs = readings.map((reading) => reading.resetMs);
    const refused = readings.findIndex(({ count, needs, limit }) => count + needs > limit);
    if (refused >= 0) return { refused, resetMs };
    for (const { key, count, amount, resetMs } of readings) {
      if (amount !== 0) this.put(key, String(Math.max(count + amount, 0)), resetMs);
    }
    return { resetMs };
  }

  async delete(key: string): Promise<void> {
    this.slots.delete(key);
  }

  /** Memory is always usable. */
  async check(): Promise<void> {}

  async close(): Promise<void> {
    this.slots.clear();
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
