import { ConfigError } from '../../core/errors.js';
import { parseObject } from '../../core/json.js';
import type { ObjectStore } from './object-store.js';

const FORMAT_KEY = 'format.json';
const FORMAT_VERSION = 1;

/** Marks a new store with the version of its layout, and refuses one that this release could damage. */
export async function ensureFormat(store: ObjectStore): Promise<void> {
  if ((await readFormat(store)) !== undefined) return;
  await store.put(FORMAT_KEY, Buffer.from(`${JSON.stringify({ version: FORMAT_VERSION })}\n`));
}

/** Undefined for a new store. Throws unless this release can use the version. */
export async function readFormat(store: ObjectStore): Promise<number | undefined> {
  const marker = await store.get(FORMAT_KEY);
  if (!marker) return undefined;
  const version = parseObject(marker.toString())?.version;
  if (typeof version !== 'number') {
    throw new ConfigError(
      `storage: its ${FORMAT_KEY} names no version. Restore it, or use another directory or bucket.`,
    );
  }
  if (version > FORMAT_VERSION) {
    throw new ConfigError(
      `storage: it has format version ${version}, and this release reads up to version ${FORMAT_VERSION}. Upgrade modalgate, or use another directory or bucket.`,
    );
  }
  return version;
}
