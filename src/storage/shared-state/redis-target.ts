export interface RedisAddress {
  host: string;
  port: number;
}

export interface RedisTls {
  enabled?: boolean;
  serverName?: string;
  caFile?: string;
  certFile?: string;
  keyFile?: string;
}

interface RedisAccess {
  username?: string;
  password?: string;
  tls?: RedisTls;
}

export interface RedisSentinels extends RedisAccess {
  /** What the sentinels call the primary. */
  name: string;
  nodes: RedisAddress[];
}

/** Where Redis is: one of `url`, `cluster` and `sentinel`. */
export interface RedisTarget extends RedisAccess {
  /** A single server, or any node of a cluster. */
  url?: string;
  cluster?: { nodes: RedisAddress[] };
  sentinel?: RedisSentinels;
  db?: number;
  prefix?: string;
}

/** Reads `host:port` as ioredis writes it, where an IPv6 address has no brackets. */
export function parseAddress(address: string): RedisAddress {
  const colon = address.lastIndexOf(':');
  return { host: address.slice(0, colon), port: Number(address.slice(colon + 1)) };
}
