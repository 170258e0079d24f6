import { mapConcurrently } from '../core/concurrency.js';
import { type ListedObject, type ObjectStat, type ObjectStore, storageFault } from '../storage/objects/object-store.js';

const PARALLEL_CALLS = 16;
const MAX_OBJECT_BYTES = 64;
/** A bucket gives times in whole seconds, so an object may change again within this long and look the same. */
const TIME_GRAIN_MS = 2000;

interface Reading {
  object: ListedObject;
  readAt: number;
}

/**
 * The stored spend of one key in one period. An object holds one holder's running total. None is merged or deleted while
 * the period lasts: earlier releases add the objects up, and would count a merged total twice or not at all.
 */
export class SpendFolder {
  /** By holder. */
  readonly totals = new Map<string, number>();
  /** By object. */
  private readonly readings = new Map<string, Reading>();

  constructor(
    private readonly prefix: string,
    private readonly store: ObjectStore,
    private readonly onError: (error: unknown) => void,
  ) {}

  write(holder: string, total: number): Promise<void> {
    return this.store.put(this.prefix + holder, Buffer.from(String(total)));
  }

  /** Reads the objects that have changed. One that cannot be read does not hold up the rest, and its failure is thrown. */
  async read(): Promise<void> {
    const failures: unknown[] = [];
    const fail = (error: unknown): void => void failures.push(error);
    const listed: ListedObject[] = [];
    for await (const object of this.store.list(this.prefix, { onUnreadable: fail })) listed.push(object);
    await mapConcurrently(listed, PARALLEL_CALLS, (object) => this.readObject(object).catch(fail));
    if (failures.length > 0) throw failures[0];
  }

  private async readObject(object: ListedObject): Promise<void> {
    const last = this.readings.get(object.key);
    const isUnchanged = last !== undefined && isSame(last.object, object);
    if (isUnchanged && last.readAt - object.modifiedAt.getTime() > TIME_GRAIN_MS) return;
    const readAt = Date.now();
    const bytes = object.size > MAX_OBJECT_BYTES ? Buffer.alloc(0) : await this.store.get(object.key);
    if (!bytes) return;
    this.readings.set(object.key, { object, readAt });
    const holder = object.key.slice(this.prefix.length);
    const total = /^\d+\s*$/.test(bytes.toString()) ? Number(bytes.toString()) : Number.NaN;
    if (Number.isSafeInteger(total)) this.totals.set(holder, Math.max(total, this.totals.get(holder) ?? 0));
    else if (!isUnchanged) this.onError(storageFault(`has no amount in ${object.key}, which is left out.`));
  }
}

const isSame = (first: ObjectStat, second: ObjectStat): boolean =>
  first.size === second.size && first.modifiedAt.getTime() === second.modifiedAt.getTime();
