import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer, type Socket } from 'node:net';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { runFilter } from '../../../src/media/run/children/run-filter.js';

test.skipIf(process.platform !== 'linux')('a program is ended when it takes too much memory', async () => {
  const run = runFilter('sleep', ['600'], Buffer.alloc(0), { env: process.env, maxMemoryBytes: 1 });
  await expect(run).rejects.toMatchObject({ code: 'media_too_large' });
});

test.skipIf(process.platform === 'win32')('a program ends when the process that runs it is killed', async () => {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  // The program holds a connection for as long as it lives, and opens it once its input has been written.
  const { port } = server.address() as { port: number };
  const program = `process.stdin.resume().on('end', () => require('net').connect(${port}, '127.0.0.1'))`;
  const script = `
    import { runFilter } from '${pathToFileURL('dist/media/run/children/run-filter.js')}';
    await runFilter(process.execPath, ['-e', ${JSON.stringify(program)}], Buffer.alloc(0), { env: {}, maxMemoryBytes: Infinity });`;
  const converter = spawn(process.execPath, ['--input-type=module', '-e', script], { stdio: 'ignore' });
  const [socket] = (await once(server, 'connection')) as [Socket];
  converter.kill('SIGKILL');
  await Promise.all([once(converter, 'exit'), once(socket.resume(), 'close')]);
  await once(server.close(), 'close');
  expect(socket.destroyed).toBe(true);
});
