import { expect, onTestFinished, vi } from 'vitest';
import { freePort, type RedisOptions, startRedis, type TestRedis } from './redis.js';

export const eventually = <Result>(check: () => Result | Promise<Result>) =>
  vi.waitFor(check, { timeout: 30_000, interval: 50 });

/** Like everything started here, it ends with the test. */
export async function startNode(options: RedisOptions = {}) {
  const node = await startRedis(options);
  onTestFinished(node.close);
  return node;
}

export const isInSync = async (replica: TestRedis) =>
  expect(await replica.call('info', 'replication')).toContain('master_link_status:up');

export async function startClusterNode({ config = [], ...options }: RedisOptions = {}) {
  const busPort = await freePort();
  const cluster = ['cluster-enabled yes', `cluster-port ${busPort}`, 'bind-source-addr 127.0.0.1'];
  return { ...(await startNode({ ...options, config: [...cluster, ...config] })), busPort };
}

/** Three shards. Nothing fails over by itself within a test's time, so a slow machine changes no roles. */
export async function startCluster({ config = [], ...options }: RedisOptions = {}) {
  const nodes: Awaited<ReturnType<typeof startClusterNode>>[] = [];
  const add = async (...prepare: (string | number)[][]) => {
    const node = await startClusterNode({ ...options, config: ['cluster-node-timeout 120000', ...config] });
    for (const command of prepare) await node.call('cluster', ...command);
    for (const other of nodes) await node.call('cluster', 'meet', '127.0.0.1', other.port, other.busPort);
    nodes.push(node);
    return node;
  };
  const allSay = (command: string, pattern: RegExp) =>
    eventually(async () => {
      for (const node of nodes) expect(await node.call('cluster', command)).toMatch(pattern);
    });
  const shards = [
    await add(['set-config-epoch', 1], ['addslotsrange', 0, 5460]),
    await add(['set-config-epoch', 2], ['addslotsrange', 5461, 10922]),
    await add(['set-config-epoch', 3], ['addslotsrange', 10923, 16383]),
  ] as const;
  await allSay('info', /cluster_state:ok\s+cluster_slots_assigned:16384/);
  return {
    shards,
    async addReplica(primary: TestRedis) {
      const [replica, id] = [await add(), await primary.call('cluster', 'myid')];
      await eventually(() => replica.call('cluster', 'replicate', id));
      await eventually(() => isInSync(replica));
      await allSay('nodes', new RegExp(`slave ${id}`));
      return replica;
    },
  };
}

/** A primary called `main`, its replica, and a sentinel. */
export async function startSentinel(options: RedisOptions = {}, sentinelPassword?: string) {
  const primary = await startNode(options);
  const replica = await startNode({ ...options, config: [`replicaof 127.0.0.1 ${primary.port}`] });
  await eventually(() => isInSync(replica));
  const config = [
    `sentinel monitor main 127.0.0.1 ${primary.port} 1`,
    'sentinel down-after-milliseconds main 2000',
    'sentinel failover-timeout main 4000',
    ...(options.password ? [`sentinel auth-pass main ${options.password}`] : []),
  ];
  const sentinel = await startNode({ tls: options.tls, password: sentinelPassword, config, isSentinel: true });
  await eventually(async () => expect(await sentinel.call('sentinel', 'replicas', 'main')).toMatch(/link-status\s+ok/));
  return { primary, replica, sentinel };
}
