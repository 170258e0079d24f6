import { execFile } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { scratch } from './servers.js';

const CONNECTIONS = 8;
const LARGE_BODY_BYTES = 5e6;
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

/**
 * One row, for each server. The reply is checked once and the server warmed; then the servers take turns, so that a
 * busy spell of the machine falls on all alike, and each reports its median round. Any failure voids its row.
 */
export async function measure(servers, upstream, workload, usualSeconds, rounds = 3) {
  // With few requests in a round, the eight that are cut off at its end would decide the result.
  const seconds = workload.body.length > LARGE_BODY_BYTES ? usualSeconds * 3 : usualSeconds;
  await upstream.tell('/expect', { bytes: workload.leastBytes, stream: Number(workload.isStream) });
  const runs = servers.map(() => []);
  for (const [index, server] of servers.entries()) {
    const reply = await post(server, workload.body);
    if (!reply.includes(workload.isStream ? 'word199' : 'forty-two'))
      throw new Error(`A wrong reply: ${reply.slice(0, 300)}`);
    // Only the two gateways have code to compile, and most of it on their first workload.
    const isGateway = server.path !== upstream.path;
    runs[index].push(await round(server, workload, !isGateway ? 1 : server.isWarm ? seconds : seconds * 4));
    server.isWarm = true;
  }
  for (let turn = 0; turn < rounds; turn++) {
    for (const [index, server] of servers.entries()) {
      runs[index].push(await round(server, workload, server.path === upstream.path ? 1 : seconds));
    }
  }
  return Promise.all(
    runs.map(async ([warming, ...measured], index) => {
      const failures = (await servers[index].failures?.()) ?? 0;
      const isVoid = failures > 0 || warming.failed > 0 || measured.some((run) => run.failed > 0 || run.requests === 0);
      return isVoid ? { isVoid } : measured.sort((a, b) => a.cpuMs - b.cpuMs)[measured.length >> 1];
    }),
  );
}

async function round(server, workload, seconds) {
  const cpuBefore = server.cpuMs();
  const result = await wrk(server, workload, seconds);
  await untilIdle(server);
  // Those in flight at the end count as served, which favours the slower server.
  const cpuMs = (server.cpuMs() - cpuBefore) / (result.requests + CONNECTIONS);
  return { ...result, cpuMs, perSecond: result.requests / result.seconds };
}
