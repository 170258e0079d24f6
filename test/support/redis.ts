import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { RedisCache } from '../../src/storage/shared-state/redis-cache.js';
import { RedisConnection } from '../../src/storage/shared-state/redis-connection.js';
import type { Certificates } from './certificates.js';
import { scratchDirectory } from './cli.js';
import { hasProgram } from './optional.js';

export const hasRedis = hasProgram('redis-server');

export async function freePort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

async function launch(config: string[], isSentinel: boolean) {
  const cwd = scratchDirectory();
  writeFileSync(join(cwd, 'redis.conf'), config.join('\n'));
  const child = spawn('redis-server', ['redis.conf', ...(isSentinel ? ['--sentinel'] : [])], { cwd });
  const exited = once(child, 'close');
  let output = '';
  await new Promise<void>((resolve, reject) => {
    child.stdout.on('data', (text) => {
      output += text;
      if (/Ready to accept connections|\+monitor/.test(output)) resolve();
    });
    child.stderr.on('data', (text) => {
      output += text;
    });
    exited.then(() => reject(new Error(`redis-server did not start: ${output}`)), reject);
  });
  return { child, exited };
}

export interface RedisOptions {
  password?: string;
  /** It then speaks only TLS, and wants a client certificate. */
  tls?: Certificates;
  /** More lines for its config file. */
  config?: string[];
  isSentinel?: boolean;
}

/** A real redis-server on a free loopback port, which saves nothing. */
export async function startRedis({ password, tls, config = [], isSentinel = false }: RedisOptions = {}) {
  const port = await freePort();
  const lines = [
    'bind 127.0.0.1',
    ...(isSentinel ? [] : ['save ""', 'repl-diskless-sync-delay 0']),
    ...(password ? [`requirepass ${password}`, `masterauth ${password}`] : []),
    ...(tls
      ? ['port 0', `tls-port ${port}`, 'tls-cluster yes', 'tls-replication yes', `tls-ca-cert-file ${tls.caFile}`]
      : [`port ${port}`]),
    ...(tls ? [`tls-cert-file ${tls.server.certFile}`, `tls-key-file ${tls.server.keyFile}`] : []),
    ...config,
  ];
  let running = await launch(lines, isSentinel);
  const kill = async () => {
    running.child.kill('SIGKILL');
    await running.exited;
  };
  const cliArgs = [
    ...['-e', '-h', '127.0.0.1', '-p', String(port)],
    ...(password ? ['--no-auth-warning', '-a', password] : []),
    ...(tls ? ['--tls', '--cacert', tls.caFile, '--cert', tls.client.certFile, '--key', tls.client.keyFile] : []),
  ];
  return {
    url: `redis${tls ? 's' : ''}://${password ? `:${password}@` : ''}127.0.0.1:${port}`,
    port,
    address: `127.0.0.1:${port}`,
    /** One command, through redis-cli. */
    call: async (...command: (string | number)[]) =>
      (await promisify(execFile)('redis-cli', [...cliArgs, ...command.map(String)])).stdout.trim(),
    kill,
    /** Connections stay open, and get no answer. */
    pause: () => void running.child.kill('SIGSTOP'),
    resume: () => void running.child.kill('SIGCONT'),
    async restartEmpty() {
      await kill();
      running = await launch(lines, isSentinel);
    },
    close: kill,
  };
}

export type TestRedis = Awaited<ReturnType<typeof startRedis>>;

/** The cache on one Redis, with nothing to fall back on. */
export const redisCache = (url: string, options?: { prefix: string }) =>
  new RedisCache(new RedisConnection({ url, ...options }));
