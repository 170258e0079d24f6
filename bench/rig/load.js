import { execFile } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { scratch } from './servers.js';

const CONNECTIONS = 8;
const SCRIPT = fileURLToPath(new URL('load.lua', import.meta.url));

export async function post(server, body) {
  const response = await fetch(server.url + server.path, { method: 'POST', headers: server.headers, body });
  const text = await response.text();
  if (!response.ok) throw new Error(`${response.status}: ${text.slice(0, 300)}`);
  return text;
}

export async function wrk(server, { body, varyAt }, seconds, connections = CONNECTIONS) {
  const file = join(scratch, 'body.json');
  writeFileSync(file, body);
  const headers = Object.entries(server.headers).flatMap(([name, value]) => ['-H', `${name}: ${value}`]);
  const varying = varyAt ? [varyAt, randomInt(2 ** 30)] : [];
  const args = [
    '-t1',
    `-c${connections}`,
    `-d${seconds}s`,
    '--timeout',
    '60s',
    '-s',
    SCRIPT,
    ...headers,
    server.url + server.path,
    '--',
    file,
    ...varying,
  ];
  const { stdout } = await promisify(execFile)('wrk', args.map(String));
  return JSON.parse(/RESULT (.*)/.exec(stdout)[1]);
}

/** Until what was in flight when the load stopped has been dealt with. */
export async function untilIdle(server) {
  for (let before = -1, turns = 0; server.cpuMs() - before > 10 && turns < 100; turns++) {
    before = server.cpuMs();
    await sleep(200);
  }
}

/** One row: the reply is checked once, the server is warmed, and then it is measured. Any failure voids the row. */
export async function measure(server, upstream, workload, seconds) {
  await upstream.tell('/expect', { bytes: workload.leastBytes, stream: Number(workload.isStream) });
  const reply = await post(server, workload.body);
  if (!reply.includes(workload.isStream ? 'word199' : 'forty-two'))
    throw new Error(`A wrong reply: ${reply.slice(0, 300)}`);

  const warming = await wrk(server, workload, Math.ceil(seconds / 2));
  await untilIdle(server);
  const cpuBefore = server.cpuMs();
  const { requests, failed, p50, p99, seconds: elapsed } = await wrk(server, workload, seconds);
  await untilIdle(server);
  // Those in flight at the end count as served, which favours the slower server.
  const cpuMs = (server.cpuMs() - cpuBefore) / (requests + CONNECTIONS);
  const failures = warming.failed + failed + ((await server.failures?.()) ?? 0);
  return failures > 0 || requests === 0
    ? { isVoid: true, failures }
    : { cpuMs, perSecond: requests / elapsed, p50, p99 };
}
