import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { RedisCache } from '../../src/storage/redis-cache.js';
import { RedisConnection } from '../../src/storage/redis-connection.js';
import { scratchDirectory } from './cli.js';
import { hasProgram } from './optional.js';

export const hasRedis = hasProgram('redis-server');

async function freePort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

async function launch(port: number, password?: string) {
  const args = ['--bind', '127.0.0.1', '--port', String(port), '--save', '', '--requirepass', password ?? ''];
  const child = spawn('redis-server', args, { cwd: scratchDirectory() });
  const exited = once(child, 'close');
  let output = '';
  await new Promise<void>((resolve, reject) => {
    child.stdout.on('data', (text) => {
      output += text;
      if (output.includes('Ready to accept connections')) resolve();
    });
    exited.then(() => reject(new Error(`redis-server did not start: ${output}`)), reject);
  });
  return { child, exited };
}

/** A real redis-server on a free loopback port, which saves nothing. */
export async function startRedis({ password }: { password?: string } = {}) {
  const port = await freePort();
  let running = await launch(port, password);
  const kill = async () => {
    running.child.kill('SIGKILL');
    await running.exited;
  };
  return {
    url: `redis://${password ? `:${password}@` : ''}127.0.0.1:${port}`,
    kill,
    /** Connections stay open, and get no answer. */
    pause: () => void running.child.kill('SIGSTOP'),
    resume: () => void running.child.kill('SIGCONT'),
    async restartEmpty() {
      await kill();
      running = await launch(port, password);
    },
    close: kill,
  };
}

export type TestRedis = Awaited<ReturnType<typeof startRedis>>;

/** The cache on one Redis, with nothing to fall back on. */
export const redisCache = (url: string, options?: { prefix: string }) =>
  new RedisCache(new RedisConnection(url, options));
