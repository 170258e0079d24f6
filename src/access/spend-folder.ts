import { randomUUID } from 'node:crypto';
import { mapConcurrently } from '../core/concurrency.js';
import { parseObject } from '../core/json.js';
import { MB } from '../core/units.js';
import { type ListedObject, type ObjectStat, type ObjectStore, storageFault } from '../storage/objects/object-store.js';

const PARALLEL_CALLS = 16;
const MAX_OBJECT_BYTES = 16 * MB;
/** A bucket gives times in whole seconds, so an object may change again within this long and look the same. */
const TIME_GRAIN_MS = 2000;
/** Objects that have not changed for this long are merged into one, when there are enough of them. */
const IDLE_MS = 10_000;
const MIN_TO_MERGE = 16;
const MERGED = 'merged-';

interface Reading {
  object: ListedObject;
  readAt: number;
  /** By holder. Absent if the object makes no sense. */
  totals?: [string, number][];
}

/**
 * The stored spend of one key in one period. An object holds one holder's running total or, once merged, those of many.
 * A holder's highest total counts, wherever it is found. So no order of merging, writing and dying counts one twice.
 */
export class SpendFolder {
  /** By holder. */
  readonly totals = new Map<string, number>();
  /** By object, as of the last listing. */
  private readings = new Map<string, Reading>();

  constructor(
    private readonly prefix: string,
    private readonly store: ObjectStore,
    private readonly onError: (error: unknown) => void,
  ) {}

  write(holder: string, total: number): Promise<void> {
    return this.store.put(this.prefix + holder, Buffer.from(String(total)));
  }

  /** Reads the objects that have changed. False if one went meanwhile, so that its total may be in another by now. */
  async read(): Promise<boolean> {
    const listed: ListedObject[] = [];
    for await (const object of this.store.list(this.prefix)) listed.push(object);
    const found = await mapConcurrently(listed, PARALLEL_CALLS, (object) => this.readObject(object));
    this.readings = new Map(found.flatMap((reading) => (reading ? [[reading.object.key, reading]] : [])));
    return !found.includes(undefined);
  }

  /** When each holder that has an object of its own last wrote it. */
  writers(): { holder: string; writtenAt: number }[] {
    return [...this.readings.values()]
      .map(({ object }) => ({ holder: this.nameOf(object), writtenAt: object.modifiedAt.getTime() }))
      .filter(({ holder }) => !holder.startsWith(MERGED));
  }

  /** Keeps the folder short, however many processes have come and gone. */
  async merge(): Promise<void> {
    const { store } = this;
    const idle = [...this.readings.values()].filter(
      ({ object, totals, readAt }) => totals && readAt - object.modifiedAt.getTime() > TIME_GRAIN_MS && isIdle(object),
    );
    if (idle.length < MIN_TO_MERGE) return;
    const merged = Buffer.from(JSON.stringify(Object.fromEntries(this.totals)));
    await store.put(`${this.prefix}${MERGED}${randomUUID()}`, merged);
    await mapConcurrently(idle, PARALLEL_CALLS, async ({ object }) => {
      const now = await store.stat(object.key);
      if (now && isSame(now, object)) await store.delete(object.key);
    });
  }

  private async readObject(object: ListedObject): Promise<Reading | undefined> {
    const last = this.readings.get(object.key);
    const isUnchanged = last !== undefined && isSame(last.object, object);
    if (isUnchanged && last.readAt - object.modifiedAt.getTime() > TIME_GRAIN_MS) return last;
    const readAt = Date.now();
    const bytes = object.size > MAX_OBJECT_BYTES ? Buffer.alloc(0) : await this.store.get(object.key);
    if (!bytes) return undefined;
    const totals = parseTotals(this.nameOf(object), bytes.toString());
    if (!totals && !isUnchanged) this.onError(storageFault(`has no amount in ${object.key}, which is left out.`));
    for (const [holder, total] of totals ?? []) this.totals.set(holder, Math.max(total, this.totals.get(holder) ?? 0));
    const reading = { object, readAt, totals };
    this.readings.set(object.key, reading);
    return reading;
  }

  private nameOf({ key }: ListedObject): string {
    return key.slice(this.prefix.length);
  }
}

const isIdle = ({ modifiedAt }: ObjectStat): boolean => Date.now() - modifiedAt.getTime() > IDLE_MS;

/** A listing may be more precise than `stat`, which in a bucket gives whole seconds. */
const isSame = (first: ObjectStat, second: ObjectStat): boolean =>
  first.size === second.size && Math.abs(first.modifiedAt.getTime() - second.modifiedAt.getTime()) < 1000;

function parseTotals(name: string, text: string): [string, number][] | undefined {
  const entries = name.startsWith(MERGED)
    ? Object.entries(parseObject(text) ?? {})
    : [[name, /^\d+\s*$/.test(text) ? Number(text) : undefined]];
  const isSound = entries.length > 0 && entries.every(([, total]) => Number.isSafeInteger(total) && Number(total) >= 0);
  return isSound ? (entries as [string, number][]) : undefined;
}
