// Serves the gateway, and rebuilds and restarts it when its source or catalog changes. Arguments go to `modalgate serve`.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, watch } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

/** An editor's save, or a change of branch, comes as many events. */
const SETTLE_MS = 150;
/** How long requests in flight may delay a restart. */
const DRAIN_MS = 2000;

const run = (...args) => spawn(process.execPath, args, { stdio: 'inherit' });
const watchers = [];
let server;
let isQueued = false;
let work = Promise.resolve();

async function stopServer() {
  if (!server || server.exitCode !== null || server.signalCode !== null) return;
  const deadline = setTimeout(() => server.kill('SIGKILL'), DRAIN_MS);
  server.kill('SIGTERM');
  await once(server, 'exit');
  clearTimeout(deadline);
}

/** Each folder by itself: on Linux, Node's recursive watch loses a file that an editor has replaced. */
function watchFolders() {
  for (const watcher of watchers.splice(0)) watcher.close();
  const add = (folder) => {
    watchers.push(watch(folder, queueRestart));
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      if (entry.isDirectory()) add(join(folder, entry.name));
    }
  };
  for (const folder of ['src', 'config']) add(folder);
}

async function restart() {
  await sleep(SETTLE_MS);
  isQueued = false;
  watchFolders();
  const [status] = await once(run('scripts/build.js'), 'exit');
  if (status !== 0) return console.error('The build failed. Waiting for a change.');
  await stopServer();
  server = run('dist/cli/main.js', 'serve', ...process.argv.slice(2));
}

function queueRestart() {
  if (isQueued) return;
  isQueued = true;
  work = work.then(restart).catch(console.error);
}

for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => stopServer().then(() => process.exit()));
queueRestart();
