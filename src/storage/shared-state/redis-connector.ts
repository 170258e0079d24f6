import { Cluster, Redis, type RedisOptions } from 'ioredis';
import { ClusterLink } from './redis-cluster.js';
import { RedisFailure, within } from './redis-failure.js';
import { linkToPrimary, type RedisClient, type RedisLink } from './redis-link.js';
import { parseAddress, type RedisAddress, type RedisSentinels, type RedisTarget } from './redis-target.js';
import { loadTls, type TlsForHost } from './redis-tls.js';

/** After this much silence the connection is made anew. */
const SOCKET_TIMEOUT_MS = 5000;
const SENTINEL_TIMEOUT_MS = 2000;
const SHARD_CONNECTION_MS = 1000;

/** No command is queued, and none is sent twice: a second try could count the same money again. */
const SINGLE_USE = {
  lazyConnect: true,
  enableOfflineQueue: false,
  autoResendUnfulfilledCommands: false,
  connectTimeout: SOCKET_TIMEOUT_MS,
  socketTimeout: SOCKET_TIMEOUT_MS,
  disconnectTimeout: 0,
  retryStrategy: null,
} satisfies RedisOptions;

type NodeOptions = Omit<RedisOptions, 'replyMapping'>;

/** One attempt to find Redis, whatever its shape, and connect to it. */
export class RedisConnector {
  private readonly clients = new Set<RedisClient>();
  private isOver = false;
  private readonly options: NodeOptions;
  private readonly seeds: RedisAddress[];
  private readonly tlsFor: TlsForHost;

  constructor(private readonly target: RedisTarget) {
    const { url, cluster, sentinel, prefix = 'modalgate:' } = target;
    const defaults = { ...SINGLE_USE, keyPrefix: prefix };
    // ioredis reads the URL, since its query may hold options such as `family`. This connects to nothing.
    const written: NodeOptions = url ? new Redis(url, defaults).options : defaults;
    const { username = written.username, password = written.password, db = written.db } = target;
    this.options = { ...written, username, password, db };
    const { host = 'localhost', port = 6379 } = written;
    this.seeds = (cluster ?? sentinel)?.nodes ?? [{ host, port }];
    const isTlsUrl = Boolean(written.tls) || /^rediss:/i.test(url ?? '');
    this.tlsFor = loadTls(isTlsUrl ? { ...target.tls, enabled: true } : target.tls, this.seedHosts());
  }

  /** `peers` are the cluster's nodes as last seen. */
  async connect(peers: RedisAddress[]): Promise<RedisLink> {
    let link: RedisLink | undefined;
    try {
      const { sentinel } = this.target;
      link = await (sentinel ? this.throughSentinels(sentinel) : this.throughSeeds(peers));
      return link;
    } finally {
      if (link) this.clients.delete(link.client);
      this.abort();
    }
  }

  abort(): void {
    this.isOver = true;
    for (const client of this.clients) if (client.status !== 'end') client.disconnect();
    this.clients.clear();
  }

  private async throughSeeds(peers: RedisAddress[]): Promise<RedisLink> {
    const mustBeCluster = this.target.cluster !== undefined;
    const { redis, address, slots } = await firstToSucceed(this.seeds, (seed) => this.visit(seed, mustBeCluster)).catch(
      (error) => firstToSucceed(peers, (peer) => this.visit(peer, true)).catch(() => Promise.reject(error)),
    );
    if (!slots) return linkToPrimary(redis, 'a single server');
    // A node that has met no other does not know its own address, so it has none to announce.
    if (!slots.some(([, , primary]) => primary?.[0])) return linkToPrimary(redis, 'a cluster of one node');
    return this.joinCluster(address);
  }

  /** A plain connection comes first even to a cluster, since ioredis's cluster client hides why it cannot connect. */
  private async visit(
    address: RedisAddress,
    mustBeCluster: boolean,
  ): Promise<{ redis: Redis; address: RedisAddress; slots?: [number, number, unknown[]?, ...unknown[]][] }> {
    try {
      const redis = await this.open(new Redis({ ...this.options, ...address, tls: this.tlsFor(address.host) }));
      const slots = await redis.cluster('SLOTS').catch((error: Error) => {
        if (error.name !== 'ReplyError') throw error;
        if (mustBeCluster) throw new RedisFailure('NOT_A_CLUSTER');
        return undefined;
      });
      return { redis, address, slots };
    } catch (error) {
      throw RedisFailure.from(error, mustBeCluster ? `cluster node ${address.host}:${address.port}` : undefined);
    }
  }

  private async joinCluster(seed: RedisAddress): Promise<RedisLink> {
    const withTls = (node: RedisAddress): RedisAddress & NodeOptions => ({ ...node, tls: this.tlsFor(node.host) });
    const cluster = new Cluster([withTls(seed)], {
      redisOptions: { ...this.options, db: 0 },
      lazyConnect: true,
      clusterRetryStrategy: null,
      // Otherwise ioredis sends a command again when its connection closes, and holds it while the cluster is down.
      retryDelayOnFailover: 0,
      retryDelayOnClusterDown: 0,
      // It would ask one node at random, which may be the silent one.
      enableReadyCheck: false,
      // Names stay names, and each node gets the TLS options for its own.
      dnsLookup: (host, done) => done(null, host),
      natMap: (address) => withTls(parseAddress(address)),
    });
    const link = new ClusterLink(cluster);
    await this.open(cluster);
    // Shards are connected at their first command, whose time would otherwise have to cover the handshake.
    await Promise.allSettled(cluster.nodes('master').map((node) => within(SHARD_CONNECTION_MS, node.ping())));
    return link;
  }

  /** All are asked at once, so that one that is silent, or names a primary that is no more, delays nothing. */
  private throughSentinels(sentinels: RedisSentinels): Promise<RedisLink> {
    const { name, nodes, username, password, tls = this.target.tls } = sentinels;
    const tlsForSentinel = loadTls(tls, this.seedHosts());
    return firstToSucceed(nodes, async (node) => {
      const sentinelTLS = tlsForSentinel(node.host);
      const { host, port } = await this.askForPrimary(name, { ...node, username, password, tls: sentinelTLS });
      const primaryTls = this.tlsFor(host);
      const redis = new Redis({
        ...this.options,
        name,
        sentinels: [node, ...nodes.filter((other) => other !== node)],
        updateSentinels: false,
        sentinelUsername: username,
        sentinelPassword: password,
        sentinelTLS,
        tls: primaryTls,
        enableTLSForSentinelMode: primaryTls !== undefined,
        sentinelCommandTimeout: SENTINEL_TIMEOUT_MS,
        sentinelRetryStrategy: () => null,
        sentinelReconnectStrategy: () => SOCKET_TIMEOUT_MS,
        // Ends the connection as soon as a sentinel announces another primary.
        failoverDetector: true,
      });
      await this.open(redis).catch((error) => Promise.reject(RedisFailure.from(error, `primary ${host}:${port}`)));
      return linkToPrimary(redis, `the primary at ${host}:${port}, through Sentinel`);
    });
  }

  /** ioredis will ask again, but it hides why a sentinel fails, and needs the primary's TLS name beforehand. */
  private async askForPrimary(name: string, sentinel: NodeOptions): Promise<RedisAddress> {
    try {
      const redis = await this.open(new Redis({ ...SINGLE_USE, ...sentinel, enableReadyCheck: false }));
      const found = (await redis.call('SENTINEL', 'get-master-addr-by-name', name)) as [string, string] | null;
      if (!found) throw new RedisFailure('UNKNOWN_PRIMARY');
      return { host: found[0], port: Number(found[1]) };
    } catch (error) {
      throw RedisFailure.from(error, `sentinel ${sentinel.host}:${sentinel.port}`);
    }
  }

  /** The cause of a failure comes as an event; the promise says only that the connection closed. */
  private async open<Client extends RedisClient>(client: Client): Promise<Client> {
    if (this.isOver) throw new RedisFailure('ECLOSED');
    this.clients.add(client);
    let cause: unknown;
    client.on('error', (error: unknown) => {
      cause ??= error;
    });
    await client.connect().catch((error) => Promise.reject(cause ?? error));
    return client;
  }

  private seedHosts(): string[] {
    return this.seeds.map(({ host }) => host);
  }
}

/** If all fail, a node that answered knows more of the cause than one that is not running. */
function firstToSucceed<Result>(
  nodes: RedisAddress[],
  attempt: (node: RedisAddress) => Promise<Result>,
): Promise<Result> {
  return Promise.any(nodes.map(attempt)).catch(({ errors }: AggregateError) => {
    throw errors.find(({ code }) => !/^(ECONNREFUSED|ETIMEDOUT|ENOTFOUND)$/.test(code)) ?? errors[0];
  });
}
