import { DiskStore } from './disk-store.js';
import type { ObjectStore } from './object-store.js';
import { S3Store, type S3StoreSettings } from './s3-store.js';

export interface StoreSettings {
  dir: string;
  s3?: S3StoreSettings;
  maxFileBytes?: number;
}

/** Touches neither the disk nor the network. */
export function openStore({ dir, s3, maxFileBytes }: StoreSettings): ObjectStore {
  return s3 ? new S3Store(s3, maxFileBytes) : new DiskStore(dir);
}
