import { type Cluster, Command, type Redis } from 'ioredis';
import { RedisFailure } from './redis-failure.js';
import { probe, type RedisLink } from './redis-link.js';
import { parseAddress, type RedisAddress } from './redis-target.js';

const SLOTS = 16384;

export class ClusterLink implements RedisLink {
  /** A key in each shard. Keys are routed as any others are, so a check follows a failover as they do. */
  private probeKeys: string[] = [];
  /** ioredis tells a command only that its connection closed. */
  private readonly nodeErrors = new Map<string, unknown>();

  constructor(readonly client: Cluster) {
    client.on('node error', (error: unknown, address: string) => {
      if (RedisFailure.from(error).code !== 'ECONNRESET') this.nodeErrors.set(address, error);
    });
    // ioredis forgets a node whose connection has closed, even if it was only idle.
    client.on('-node', () => this.refreshSlots());
    // A redirection that arrives while the client is closing would open a connection that nothing closes.
    client.on('+node', (node: Redis) => {
      if (['disconnecting', 'close', 'end'].includes(client.status)) node.disconnect();
    });
  }

  shape(): string {
    const { size } = this.primaries();
    return `a cluster of ${size} ${size === 1 ? 'shard' : 'shards'}`;
  }

  peers(): RedisAddress[] {
    return [...new Set(this.client.slots.flat())].map(parseAddress);
  }

  async check(): Promise<void> {
    try {
      await Promise.all(this.keyInEachShard().map((key) => this.checkShard(key)));
      this.nodeErrors.clear();
    } catch (error) {
      // A silent primary redirects nobody to its successor.
      this.refreshSlots();
      throw error;
    }
  }

  private async checkShard(key: string): Promise<void> {
    try {
      await probe(this.client, key);
    } catch (error) {
      const address = this.primaryOf(key);
      const isClosed = RedisFailure.from(error).code === 'ECONNRESET';
      throw RedisFailure.from((isClosed && this.nodeErrors.get(address)) || error, `cluster node ${address}`);
    }
  }

  private refreshSlots(): void {
    if (this.client.status !== 'ready') return;
    // If no known node answers, the cluster may have moved: begin again from the config.
    this.client.refreshSlotsCache((error) => error && this.client.status === 'ready' && this.client.disconnect());
  }

  private keyInEachShard(): string[] {
    const { slots, options } = this.client;
    if (slots.filter((nodes) => nodes.length > 0).length < SLOTS) throw new RedisFailure('CLUSTERDOWN');
    // Redis reads only the first tag in a key. An empty one voids those that follow; any other decides the slot.
    const tag = /\{([^}]*)\}/.exec(options.keyPrefix ?? '')?.[1];
    if (tag === '') throw new RedisFailure('CROSSSLOT');
    if (tag) return ['check'];

    const { size } = this.primaries();
    const keys = new Map(this.probeKeys.map((key) => [this.primaryOf(key), key]));
    for (let serial = 0; keys.size < size; serial++) {
      const key = `check:${serial}`;
      keys.set(this.primaryOf(key), key);
    }
    this.probeKeys = [...keys.values()];
    return this.probeKeys;
  }

  private primaries(): Set<string> {
    return new Set(this.client.slots.flatMap((nodes) => nodes[0] ?? []));
  }

  private primaryOf(key: string): string {
    const slot = new Command('get', [key], { keyPrefix: this.client.options.keyPrefix }).getSlot();
    return this.client.slots[slot ?? 0]?.[0] ?? 'unknown';
  }
}
