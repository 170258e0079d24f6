import { mapConcurrently } from '../../core/concurrency.js';
import { isKey, type ObjectStore } from '../objects/object-store.js';
import type { Quarantine } from '../quarantine.js';
import { hexTime, parseTimed, sharded } from '../time-keys.js';
import { CACHE, RECORDS } from './cache-layout.js';
import { EXPIRY_BYTES, expiryOf } from './cache-record.js';

const EXPIRY = 'expiry/';
const NOTHING = Buffer.alloc(0);
const LAST_TIME = 16 ** 11 - 1;
const PAGE_SIZE = 256;
const REMOVALS_AT_ONCE = 16;

/**
 * Finds the cache entries and records that have expired without looking at the others. Each has an empty marker,
 * named by its expiry and its key. A marker is only a reminder: the object's own header says whether it has expired.
 */
export class ExpiryIndex {
  constructor(
    private readonly store: ObjectStore,
    private readonly quarantine: Quarantine,
  ) {}

  /** Called before the object is written, so that a crash leaves nothing that a sweep does not know of. */
  add(key: string, expiresAt: number): Promise<void> {
    return this.store.put(markerOf(key, expiresAt), NOTHING, { durable: false });
  }

  drop(key: string, expiresAt: number): Promise<void> {
    return this.store.delete(markerOf(key, expiresAt));
  }

  /** Gives an object a marker, and says whether it had none. */
  async adopt(key: string): Promise<boolean> {
    const expiresAt = await this.expiryAt(key);
    if (expiresAt === undefined || (await this.store.stat(markerOf(key, expiresAt)))) return false;
    await this.add(key, expiresAt);
    return true;
  }

  /** Undefined when there is no such object. */
  async expiryAt(key: string): Promise<number | undefined> {
    const header = await this.store.stream(key, { offset: 0, length: EXPIRY_BYTES });
    return header && expiryOf(Buffer.concat(await header.toArray()));
  }

  /** Deletes an object and its marker. If the object cannot be read, its marker stays until it is due. */
  async remove(key: string): Promise<void> {
    const expiresAt = await this.expiryAt(key).catch(() => null);
    if (expiresAt === undefined) return;
    await this.store.delete(key);
    if (expiresAt !== null) await this.drop(key, expiresAt);
  }

  /** One that cannot be deleted does not hold up the rest. Resolves to the failures. */
  removeAll(keys: string[]): Promise<unknown[]> {
    return failuresOf(keys, (key) => this.remove(key));
  }

  /** Deletes what has expired. What cannot be deleted does not hold up the rest, and the first failure is thrown. */
  async sweep(signal?: AbortSignal): Promise<void> {
    const now = Date.now();
    const failures: unknown[] = [];
    for (let after: string | undefined, isMore = true; isMore && !signal?.aborted; ) {
      const due: string[] = [];
      for await (const { key } of this.store.list(EXPIRY, { after, limit: PAGE_SIZE })) {
        if ((parseTimed(key.slice(EXPIRY.length))?.time ?? 0) > now) break;
        due.push(key);
      }
      const failed = await failuresOf(due, (marker) => this.expire(marker));
      if (failures.length === 0) failures.push(...failed);
      after = due.at(-1);
      isMore = due.length === PAGE_SIZE;
    }
    if (failures.length > 0) throw failures[0];
  }

  private async expire(marker: string): Promise<void> {
    const key = keyOf(marker);
    if (!key) return this.quarantine.setAside(marker);
    const expiresAt = await this.expiryAt(key);
    if (expiresAt !== undefined && expiresAt <= Date.now()) await this.store.delete(key);
    // An earlier release may have written it again, and makes no markers.
    else if (expiresAt !== undefined) await this.add(key, expiresAt);
    await this.store.delete(marker);
  }
}

async function failuresOf(keys: string[], work: (key: string) => Promise<void>): Promise<unknown[]> {
  const failures: unknown[] = [];
  await mapConcurrently(keys, REMOVALS_AT_ONCE, (key) => work(key).catch((error: unknown) => failures.push(error)));
  return failures;
}

const ESCAPES: Record<string, string> = { '/': '_s', '.': '_d', _: '_u' };
const UNESCAPES: Record<string, string> = { _s: '/', _d: '.', _u: '_' };

/** The key is flattened, so that a marker needs no folders of its own unless it is too long for one name. */
function markerOf(key: string, expiresAt: number): string {
  const name = key.replace(/[/._]/g, (mark) => ESCAPES[mark] as string).replace(/.{240}(?=.)/g, '$&/');
  return EXPIRY + sharded(`${hexTime(Math.min(Math.max(Math.ceil(expiresAt), 0), LAST_TIME))}-${name}`);
}

function keyOf(marker: string): string | undefined {
  const name = parseTimed(marker.slice(EXPIRY.length))?.name ?? '';
  const key = name.replaceAll('/', '').replace(/_[sdu]/g, (escaped) => UNESCAPES[escaped] as string);
  return isKey(key) && (key.startsWith(CACHE) || key.startsWith(RECORDS)) ? key : undefined;
}
