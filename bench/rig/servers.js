// Starts the servers under test on loopback, and reads what they use from /proc.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, openSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const ENV = {
  PATH: `${process.env.PATH}:/usr/sbin`,
  AWS_EC2_METADATA_DISABLED: 'true',
  METADATA_SERVER_DETECTION: 'none',
};
const MS_PER_TICK = 1000 / Number(execFileSync('getconf', ['CLK_TCK']));
export const KEY = 'bench-key';
export const scratch = mkdtempSync(join(tmpdir(), 'modalgate-bench-'));

const running = new Set();
process.on('exit', () => {
  for (const child of running) child.kill('SIGKILL');
  rmSync(scratch, { recursive: true, force: true });
});
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** A process and all that it has started, such as converters. */
function family(pid) {
  try {
    const children = readdirSync(`/proc/${pid}/task`).flatMap((task) =>
      readFileSync(`/proc/${pid}/task/${task}/children`, 'utf8').split(' '),
    );
    return [pid, ...children.filter(Boolean).flatMap(family)];
  } catch {
    return [];
  }
}

/** User and system time, with that of children which have ended. */
export function cpuMsOf(pid) {
  const ticks = family(pid).flatMap((each) =>
    readFileSync(`/proc/${each}/stat`, 'utf8').split(') ')[1].split(' ').slice(11, 15),
  );
  return ticks.reduce((sum, count) => sum + Number(count), 0) * MS_PER_TICK;
}

function memoryMbOf(pid, field) {
  const kilobytes = (each) =>
    Number(new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${each}/status`, 'utf8'))?.[1] ?? 0);
  return family(pid).reduce((sum, each) => sum + kilobytes(each), 0) / 1024;
}

async function start(port, command, args, headers = {}) {
  const log = join(scratch, `${port}.log`);
  const output = openSync(log, 'a');
  const child = spawn(command, args, { cwd: scratch, env: ENV, stdio: ['ignore', output, output] });
  running.add(child);
  const exited = once(child, 'exit').then(() => running.delete(child));
  for (let isUp = false; !isUp; await sleep(isUp ? 0 : 5)) {
    if (!running.has(child)) throw new Error(`${command} did not start:\n${readFileSync(log, 'utf8')}`);
    const socket = connect(port, '127.0.0.1');
    isUp = await once(socket, 'connect').then(
      () => true,
      () => false,
    );
    socket.destroy();
  }
  return {
    url: `http://127.0.0.1:${port}`,
    port,
    headers: { 'content-type': 'application/json', authorization: `Bearer ${KEY}`, ...headers },
    pid: child.pid,
    cpuMs: () => cpuMsOf(child.pid),
    peakMb: () => memoryMbOf(child.pid, 'VmHWM'),
    residentMb: () => memoryMbOf(child.pid, 'VmRSS'),
    stop: () => child.kill() && exited,
  };
}

export async function startUpstream() {
  const port = await freePort();
  const server = await start(port, process.execPath, [here('upstream.js'), port]);
  const tell = (path, query = {}) =>
    fetch(`${server.url}${path}?${new URLSearchParams(query)}`).then((reply) => reply.text());
  return { ...server, path: '/v1/messages', tell };
}

/** With its defaults: a client key, a log line for each request, and metrics. */
export async function startGateway(upstream, { limits, nodeArgs = [], ...config } = {}) {
  const port = await freePort();
  const account = { baseUrl: upstream.url, apiKey: 'provider-key' };
  const providers = {
    anthropic: account,
    gemini: account,
    openai: { ...account, baseUrl: `${upstream.url}/v1` },
    bedrock: { baseUrl: upstream.url, accessKeyId: 'AKIDEXAMPLE', secretAccessKey: 'secret' },
  };
  const file = join(scratch, `${port}.json`);
  const storage = { dir: join(scratch, `${port}-data`) };
  writeFileSync(
    file,
    JSON.stringify({ providers, keys: [{ name: 'bench', key: KEY, ...limits }], storage, ...config }),
  );
  const args = [...nodeArgs, here('../../dist/cli/main.js'), 'serve', '--config', file, '--port', port];
  const server = await start(port, process.execPath, args);
  /** A stream that breaks has status 200 on the wire, so the gateway's own count is asked as well. */
  const failures = async () => {
    const metrics = await (await fetch(`${server.url}/metrics`)).text();
    const counts = [...metrics.matchAll(/^modalgate_requests_total\{.*status="(?!200|499)\d+".*\} (\d+)/gm)];
    return counts.reduce((sum, [, count]) => sum + Number(count), 0);
  };
  return { ...server, path: '/v1/chat/completions', failures };
}

export async function startPortkey(upstream) {
  const main = here('../peer/node_modules/@portkey-ai/gateway/build/start-server.js');
  if (!existsSync(main)) {
    execFileSync('npm', ['install', '--ignore-scripts', '--legacy-peer-deps', '--no-package-lock'], {
      cwd: here('../peer'),
      stdio: 'inherit',
    });
  }
  const port = await freePort();
  const headers = { 'x-portkey-provider': 'anthropic', 'x-portkey-custom-host': `${upstream.url}/v1` };
  const args = ['--require', here('../peer/loopback-only.cjs'), main, '--headless', `--port=${port}`];
  return { ...(await start(port, process.execPath, args, headers)), path: '/v1/chat/completions' };
}

export async function startNginx(upstream) {
  const port = await freePort();
  const file = join(scratch, 'nginx.conf');
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (name) => `${name}_temp_path ${scratch}/${name};`,
  );
  writeFileSync(
    file,
    `daemon off; master_process off; pid ${scratch}/nginx.pid; events {}
    http {
      access_log off; client_max_body_size 0; keepalive_requests 1000000; ${temporary.join(' ')}
      upstream mock { server 127.0.0.1:${upstream.port}; keepalive 16; keepalive_requests 1000000; }
      server {
        listen 127.0.0.1:${port};
        location / { proxy_pass http://mock; proxy_http_version 1.1; proxy_set_header Connection ""; proxy_request_buffering off; proxy_buffering off; }
      }
    }`,
  );
  return { ...(await start(port, 'nginx', ['-e', 'stderr', '-c', file])), path: upstream.path };
}

export async function startRedis() {
  const port = await freePort();
  return start(port, 'redis-server', ['--port', port, '--bind', '127.0.0.1', '--save', '']);
}
