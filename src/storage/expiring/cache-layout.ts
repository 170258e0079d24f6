import { tenantFolder } from '../tenant-folder.js';

export const CACHE = 'cache/';
export const RECORDS = 'records/';
/** Records of these kinds lie among the cache's entries, since that is where earlier releases look for them. */
export const RECORDS_IN_CACHE = ['item-', 'response-'] as const;

export const cacheKey = (tenant: string, key: string): string => `${CACHE}${tenantFolder(tenant)}/${key}`;

export const recordKey = (tenant: string, key: string): string => recordKeyIn(tenantFolder(tenant), key);

export function recordKeyIn(folder: string, key: string): string {
  const isInCache = RECORDS_IN_CACHE.some((kind) => key.startsWith(kind));
  return `${isInCache ? CACHE : RECORDS}${folder}/${key}`;
}
