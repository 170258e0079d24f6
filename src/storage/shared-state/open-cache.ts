import type { Cache } from './cache.js';
import { FallbackCache, type FallbackOptions } from './fallback-cache.js';
import { MemoryCache } from './memory-cache.js';
import { RedisCache } from './redis-cache.js';
import { RedisConnection } from './redis-connection.js';
import type { RedisTarget } from './redis-target.js';

/** Contacts nothing until it is used. Only its `check` can throw. */
export function openCache(redis: RedisTarget | undefined, options?: FallbackOptions): Cache {
  if (!redis) return new MemoryCache();
  return new FallbackCache(new RedisCache(new RedisConnection(redis)), new MemoryCache(), options);
}
