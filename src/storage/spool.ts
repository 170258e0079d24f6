import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Payload } from '../core/payload.js';
import { DiskStore } from './disk-store.js';
import { StoredPayload } from './stored-payload.js';

export interface Spooled {
  payload: Payload;
  discard(): Promise<void>;
}

/** Holds bytes on this machine's disk for the length of one request, so that it needs neither memory nor the object store. */
export async function spool(chunks: AsyncIterable<Buffer>): Promise<Spooled> {
  const directory = await mkdtemp(join(tmpdir(), 'modalgate-'));
  const discard = (): Promise<void> => rm(directory, { recursive: true, force: true });
  try {
    const store = new DiskStore(directory);
    await store.put('content', chunks, { durable: false });
    return { payload: new StoredPayload(store, 'content', (await store.stat('content'))?.size ?? 0), discard };
  } catch (error) {
    await discard();
    throw error;
  }
}
