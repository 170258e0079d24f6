import type { Cluster, Redis } from 'ioredis';
import { within } from './redis-failure.js';
import type { RedisAddress } from './redis-target.js';

export const COMMAND_TIMEOUT_MS = 400;
/** A write that changes nothing, since a Redis that is full or read-only, or forbids scripts, still answers a ping. */
const PROBE = `return redis.call('SET', KEYS[1], '', 'PX', 1, 'XX')`;

export type RedisClient = Redis | Cluster;

/** A connected client. It does not reconnect: when it ends, a new link is made. */
export interface RedisLink {
  readonly client: RedisClient;
  /** Such as `a single server`. */
  shape(): string;
  /** Rejects unless every key can be written. */
  check(): Promise<void>;
  /** Other ways into a cluster, should the configured nodes be gone. */
  peers(): RedisAddress[];
}

export async function probe(client: RedisClient, key: string): Promise<void> {
  await within(COMMAND_TIMEOUT_MS, client.eval(PROBE, 1, key));
}

export function linkToPrimary(client: Redis, shape: string): RedisLink {
  return { client, shape: () => shape, check: () => probe(client, 'check'), peers: () => [] };
}
