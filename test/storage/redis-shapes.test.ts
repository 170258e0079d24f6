import { once } from 'node:events';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { createServer as createTlsServer } from 'node:tls';
import { describe, expect, onTestFinished, test } from 'vitest';
import { readConfigText } from '../../src/index.js';
import { openCache } from '../../src/storage/shared-state/open-cache.js';
import { RedisConnection } from '../../src/storage/shared-state/redis-connection.js';
import { startMock } from '../mocks/index.js';
import { makeCertificates } from '../support/certificates.js';
import { runCli, scratchDirectory } from '../support/cli.js';
import { startGateway } from '../support/gateway.js';
import { hasProgram } from '../support/optional.js';
import { hasRedis } from '../support/redis.js';
import { eventually, startCluster, startClusterNode, startNode, startSentinel } from '../support/redis-shapes.js';

const CLAUDE = 'anthropic/claude-sonnet-5-5';
const LONG = 600_000;
const KEYS = Array.from({ length: 30 }, (_, index) => `key-${index}`);
const hasOpenssl = hasProgram('openssl');

function closing(thing) {
  onTestFinished(() => thing.close());
  return thing;
}

async function listening(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return server.address().port;
}

const settings = (redis) => readConfigText(JSON.stringify({ redis }), {}).redis;
const connectTo = (redis) => closing(new RedisConnection(settings(redis)));
const shapeOf = (redis) => connectTo(redis).describe();
const writeAll = (connection) => Promise.all(KEYS.map((key) => connection.run((redis) => redis.set(key, 'v'))));
const clientTls = ({ caFile, client }) => ({ caFile, ...client });

function check(redis) {
  const cwd = scratchDirectory();
  writeFileSync(join(cwd, 'modalgate.yaml'), JSON.stringify({ redis }));
  return runCli(['check'], { cwd });
}

/** Each gateway has a store of its own, so that only Redis can tell it of the other. */
async function twoGateways(redis) {
  const mock = closing(await startMock('anthropic'));
  mock.replyAlways({ usage: { input: 900, output: 100 } });
  const keys = ['before', 'after'].flatMap((round) => [
    { name: `rpm-${round}`, key: `rpm-${round}`, rpm: 5, tpm: 1_000_000, budget: { usd: 1000 } },
    { name: `budget-${round}`, key: `budget-${round}`, rpm: 1000, budget: { usd: 3 } },
  ]);
  // A call costs a dollar.
  const catalog = { [CLAUDE]: { price: { input: 1000, output: 1000 } } };
  const config = { providers: { anthropic: mock.settings }, catalog, keys, redis };
  const pair = [closing(await startGateway(config)), closing(await startGateway(config))];
  const passes = async (turn, key) => {
    const gateway = pair[turn % 2];
    const body = { model: CLAUDE, max_tokens: 100, messages: [{ role: 'user', content: 'Hi' }] };
    const response = await gateway.post('/v1/chat/completions', body, { authorization: `Bearer ${key}` });
    await response.text();
    expect([200, 429]).toContain(response.status);
    const id = response.headers.get('x-request-id');
    await eventually(() => expect(gateway.logs.some((line) => line.request_id === id)).toBe(true));
    return response.ok;
  };
  const areUp = () =>
    eventually(async () => {
      for (const { url, logs } of pair) {
        expect((await (await fetch(`${url}/readyz`)).json()).redis).toBe('up');
        expect(logs.findLast(({ msg }) => /Redis/.test(msg))?.msg ?? 'back').toMatch(/back/);
      }
    });
  return async function expectSharedLimits(round = 'before') {
    await areUp();
    const together = await Promise.all(Array.from({ length: 12 }, (_, turn) => passes(turn, `rpm-${round}`)));
    expect(together.filter(Boolean)).toHaveLength(5);
    const inTurn = [];
    for (let turn = 0; turn < 5; turn++) inTurn.push(await passes(turn, `budget-${round}`));
    expect(inTurn).toEqual([true, true, true, false, false]);
  };
}

describe.skipIf(!hasRedis)('a cluster', () => {
  test('is found from the URL of one node, and two gateways share limits through it', async () => {
    const { shards } = await startCluster({ password: 'top-secret' });
    const redis = { url: shards[1].url, prefix: 'ours:' };
    await (await twoGateways(redis))();
    await writeAll(connectTo(redis));
    for (const shard of shards) expect(await shard.call('keys', '*')).toMatch(/^(ours:.*\n?)+$/);
    expect(await check(redis)).toMatchObject({ code: 0, stdout: expect.stringContaining('a cluster of 3 shards') });
  });

  test('is found from several nodes, of which one is gone and one is silent', async () => {
    const [{ shards }, gone, silent] = await Promise.all([startCluster(), startNode(), startNode()]);
    await gone.kill();
    silent.pause();
    const cluster = { nodes: [gone.address, silent.address, shards[0].address] };
    await writeAll(connectTo({ cluster }));
    expect(await shapeOf({ cluster, prefix: '{one-slot}:' })).toBe('a cluster of 3 shards');
    await expect(shapeOf({ cluster, prefix: '{}:' })).rejects.toThrow('redis.prefix');
  });

  test('is down for as long as any one shard is, though the others answer', async () => {
    const { shards } = await startCluster({ config: ['cluster-require-full-coverage no'] });
    const changes = [];
    const cache = closing(openCache(settings({ url: shards[0].url }), { onChange: (isUp) => changes.push(isUp) }));
    await cache.check();
    for (const shard of shards) {
      await shard.call('config', 'set', 'maxmemory', 1);
      await expect(cache.check()).rejects.toThrow(`OOM at cluster node ${shard.address}`);
      await shard.call('config', 'set', 'maxmemory', 0);
    }
    shards[2].pause();
    for (let round = 0; round < 6; round++) {
      await Promise.all(KEYS.map((key) => cache.set(key, 'v', LONG)));
      await expect(cache.check()).rejects.toThrow(shards[2].address);
    }
    expect(changes).toEqual([false]);
    shards[2].resume();
    await eventually(() => expect(changes).toEqual([false, true]));

    await shards[1].kill();
    const { code, stdout } = await check({ url: shards[0].url });
    expect([code, stdout]).toEqual([1, expect.stringContaining(`ECONNREFUSED at cluster node ${shards[1].address}`)]);
  });

  test.each(['kill', 'pause'])('follows the failover of the very node in its URL (%s)', async (fail) => {
    const { shards, addReplica } = await startCluster();
    const replica = await addReplica(shards[0]);
    const connection = connectTo({ url: shards[0].url });
    await writeAll(connection);
    await shards[0][fail]();
    await expect(connection.check()).rejects.toThrow('Redis cannot be used');
    await replica.call('cluster', 'failover', 'takeover');
    await eventually(() => connection.check());
    await writeAll(connection);

    // With every connection lost, only the nodes that it remembers lead back in.
    await shards[0].kill();
    await connection.run(async (redis) => redis.disconnect());
    await eventually(() => writeAll(connection));
  });

  test('never sends a command again when its connection is lost', async () => {
    const { shards } = await startCluster();
    const connection = connectTo({ url: shards[0].url });
    await writeAll(connection);
    await connection.run((redis) => {
      const counted = redis.incr('count');
      // The command has been written, and its answer will never be read.
      for (const node of redis.nodes('master')) if (node.commandQueue.length > 0) node.stream.destroy();
      return expect(counted).rejects.toThrow();
    });
    await eventually(async () => expect(await connection.run((redis) => redis.get('count'))).toBe('1'));
  });

  test('may be one node that knows no address of its own', async () => {
    const node = await startClusterNode();
    await node.call('cluster', 'addslotsrange', 0, 16383);
    const connection = connectTo({ url: node.url });
    await eventually(() => writeAll(connection));
  });
});

describe.skipIf(!hasRedis)('Sentinel', () => {
  test('two gateways share limits before and after the primary dies', async () => {
    const { primary, replica, sentinel } = await startSentinel({ password: 'top-secret' }, 'other-secret');
    const silent = await startNode();
    silent.pause();
    const nodes = [silent.address, sentinel.address];
    const redis = { sentinel: { name: 'main', nodes, password: 'other-secret' }, password: 'top-secret', db: 2 };
    const expectSharedLimits = await twoGateways(redis);
    await expectSharedLimits('before');
    expect(await primary.call('info', 'keyspace')).toMatch(/^# Keyspace\s+db2:/);

    await primary.kill();
    await eventually(async () => expect((await replica.call('client', 'list')).match(/flags=N db=2/g)).toHaveLength(2));
    await expectSharedLimits('after');
    const { stdout } = await check(redis);
    expect(stdout).toContain(`usable: the primary at ${replica.address}, through Sentinel`);
  });

  test('a primary that is replaced while it still takes writes is left', async () => {
    const { replica, sentinel } = await startSentinel();
    const connection = connectTo({ sentinel: { name: 'main', nodes: [sentinel.address] } });
    await connection.check();
    await eventually(() => sentinel.call('sentinel', 'failover', 'main'));
    await eventually(async () => expect(await connection.describe()).toContain(replica.address));
  });

  test('says which password or name is wrong, and shows none', async () => {
    const { primary, sentinel } = await startSentinel({ password: 'top-secret' }, 'other-secret');
    const right = { name: 'main', nodes: [sentinel.address], password: 'other-secret' };
    for (const [redis, reason] of [
      [{ sentinel: { ...right, password: 'bad-secret' } }, `WRONGPASS at sentinel ${sentinel.address}`],
      [{ sentinel: right, password: 'bad-secret' }, `WRONGPASS at primary ${primary.address}`],
      [{ sentinel: { ...right, name: 'other' } }, 'redis.sentinel.name'],
      [{ url: sentinel.url }, 'use redis.sentinel'],
      [{ cluster: { nodes: [primary.address] }, password: 'top-secret' }, 'not in cluster mode'],
      [{ url: `redis://:100%secret@${primary.address}` }, '%25'],
    ]) {
      const message = await shapeOf(redis).catch((error) => error.message);
      expect(message).toContain(reason);
      expect(message).not.toContain('secret');
    }
  });
});

describe.skipIf(!hasRedis)('a single server', () => {
  test('that is demoted and keeps its connections is left for the new primary', async () => {
    const [old, promoted] = [await startNode(), await startNode()];
    // As a managed Redis's address does, this sends new connections to whichever is the primary.
    let primary = old;
    const port = await listening(
      createServer((near) => {
        const far = connect(primary.port, '127.0.0.1');
        near.on('error', () => far.destroy()).pipe(far);
        far.on('error', () => near.destroy()).pipe(near);
      }),
    );
    const changes = [];
    const cache = closing(openCache({ url: `redis://127.0.0.1:${port}` }, { onChange: (isUp) => changes.push(isUp) }));
    await cache.set('k', 'old', LONG);
    primary = promoted;
    await old.call('replicaof', '127.0.0.1', promoted.port);
    await cache.set('k', 'lost', LONG);
    await eventually(() => expect(changes).toEqual([false, true]));
    await cache.set('k', 'new', LONG);
    expect(await promoted.call('get', 'modalgate:k')).toBe('new');
  });

  test("keeps the URL's user, database and options, and needs no right to cluster commands", async () => {
    const node = await startNode({ config: ['user app on >p@ss ~modalgate:* +@all -cluster'] });
    await writeAll(connectTo({ url: `redis://app:p%40ss@localhost:${node.port}/3?family=4` }));
    expect(await node.call('info', 'keyspace')).toContain(`db3:keys=${KEYS.length}`);
    await node.call('acl', 'setuser', 'app', '-@scripting');
    await expect(shapeOf({ url: node.url, username: 'app', password: 'p@ss' })).rejects.toThrow('NOPERM');
  });
});

describe.skipIf(!hasRedis || !hasOpenssl)('TLS', () => {
  test('sends the name in the URL, or the one that is set', async () => {
    const { caFile, server } = makeCertificates();
    const names = new Set();
    const options = {
      cert: readFileSync(server.certFile),
      key: readFileSync(server.keyFile),
      SNICallback: (name, done) => done(null, void names.add(name)),
    };
    const port = await listening(createTlsServer(options, (socket) => socket.destroy()));
    await shapeOf({ url: `rediss://localhost:${port}?family=4` }).catch(() => {});
    await shapeOf({ url: `rediss://127.0.0.1:${port}`, tls: { caFile, serverName: 'redis.test' } }).catch(() => {});
    expect([...names]).toEqual(['localhost', 'redis.test']);
  });

  test('two gateways share limits through a cluster that announces addresses but is certified by name', async () => {
    const tls = makeCertificates();
    const { shards } = await startCluster({ tls });
    const redis = { url: `rediss://localhost:${shards[0].port}?family=4`, tls: clientTls(tls) };
    await (await twoGateways(redis))();
    const byAddress = { cluster: { nodes: [shards[0].address] }, tls: clientTls(tls) };
    await expect(shapeOf(byAddress)).rejects.toThrow('tls.serverName');
    await writeAll(connectTo({ ...byAddress, tls: { ...clientTls(tls), serverName: 'localhost' } }));
  });

  test('reaches sentinels and their primary', async () => {
    const tls = makeCertificates('IP:127.0.0.1');
    const { primary, sentinel } = await startSentinel({ tls });
    const found = { name: 'main', nodes: [sentinel.address] };
    expect(await shapeOf({ sentinel: found, tls: clientTls(tls) })).toContain(primary.address);
    await expect(shapeOf({ sentinel: { ...found, tls: false }, tls: clientTls(tls) })).rejects.toThrow('at sentinel');
    await expect(shapeOf({ sentinel: { ...found, tls: clientTls(tls) } })).rejects.toThrow('at primary');
  });

  test('names what is wrong with a handshake, and takes up a renewed certificate', async () => {
    const [tls, strange] = [makeCertificates('IP:127.0.0.1'), makeCertificates()];
    const { url, address } = await startNode({ tls });
    await expect(shapeOf({ url })).rejects.toThrow('tls.caFile');
    await expect(shapeOf({ url, tls: { ...clientTls(tls), caFile: strange.caFile } })).rejects.toThrow('tls.caFile');
    await expect(shapeOf({ url, tls: { ...clientTls(tls), serverName: 'other.test' } })).rejects.toThrow('serverName');
    await expect(shapeOf({ url, tls: { caFile: tls.caFile } })).rejects.toThrow(/certFile|client certificate/);
    await expect(shapeOf({ url: `redis://${address}` })).rejects.toThrow('wants TLS');

    const connection = connectTo({ url, tls: { caFile: tls.caFile, ...strange.client } });
    await expect(connection.describe()).rejects.toThrow(/certFile|client certificate/);
    for (const file of ['certFile', 'keyFile']) copyFileSync(tls.client[file], strange.client[file]);
    await eventually(() => connection.check());
  });
});

describe.skipIf(!hasOpenssl)('a mistake in the settings', () => {
  test('is named, with no value quoted', () => {
    const { caFile, client, server } = makeCertificates();
    const url = 'rediss://127.0.0.1:1';
    for (const [redis, problem] of [
      [{ prefix: 'a:' }, 'redis: give exactly one of url, cluster and sentinel'],
      [{ url, cluster: { nodes: ['a:1'] } }, 'redis: give exactly one of url, cluster and sentinel'],
      [{ cluster: { nodes: ['a:1'] }, db: 1 }, 'redis.db: a cluster has only database 0'],
      [{ cluster: { nodes: ['[::1]:1', ':secret@a:1'] } }, 'redis.cluster.nodes[1]: write host:port'],
      [{ cluster: { nodes: ['a:70000'] } }, 'redis.cluster.nodes[0]: write host:port'],
      [{ url, tls: { caFile: 'secret' } }, 'redis.tls.caFile: the file cannot be read (ENOENT)'],
      [{ url, tls: { caFile: client.keyFile } }, 'redis.tls.caFile: the file holds no certificate'],
      [{ url, tls: { certFile: client.certFile } }, 'redis.tls.certFile: it needs keyFile'],
      [{ url, tls: { ...client, keyFile: caFile } }, 'redis.tls.keyFile: the file holds no unencrypted private key'],
      [{ url, tls: { ...client, keyFile: server.keyFile } }, 'redis.tls.keyFile: it is not the key of certFile'],
      [{ sentinel: { name: 'a', nodes: ['a'], tls: { caFile: '.' } } }, 'redis.sentinel.tls.caFile: the file cannot'],
    ]) {
      expect(() => settings(redis)).toThrow(problem);
      expect(() => settings(redis)).not.toThrow('secret');
    }
  });
});
