import { randomUUID } from 'node:crypto';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { scratch, startGateway } from '../../rig/servers.js';
import { chatBody } from '../../rig/workloads.js';

export const MODEL = 'claude-sonnet-5-5';
export const QUESTION = { type: 'text', text: 'What is this?' };

export const ask = (parts, model = MODEL) => chatBody(model, [{ role: 'user', content: [...parts, QUESTION] }]);
export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

export async function withGateway(upstream, options, use) {
  await upstream.tell('/expect');
  const gateway = await startGateway(upstream, options);
  try {
    const result = await use(gateway);
    if ((await gateway.failures()) > 0) throw new Error('The gateway counted a failed request.');
    return result;
  } finally {
    await gateway.stop();
  }
}

/** Posts a body, and throws unless the gateway reports `action` for its file. */
export async function postConverted(gateway, body, action) {
  const response = await fetch(gateway.url + gateway.path, { method: 'POST', headers: gateway.headers, body });
  const text = await response.text();
  if (!response.ok) throw new Error(`${response.status}: ${text.slice(0, 300)}`);
  const report = response.headers.get('x-modalgate-media');
  if (!report?.includes(action)) throw new Error(`Expected ${action}, and the report was: ${report}`);
}

/** The gateway's options that load the monitor, and the longest hold in ms since it was last asked for. */
export function loopMonitor() {
  const file = join(scratch, randomUUID());
  const module = new URL(`loop-monitor.js?${new URLSearchParams({ file })}`, import.meta.url);
  async function longestHold(gateway) {
    process.kill(gateway.pid, 'SIGUSR2');
    for (let turn = 0; turn < 500; turn++) {
      await sleep(10);
      const written = readFileSync(file, { encoding: 'utf8', flag: 'a+' });
      if (!written) continue;
      rmSync(file);
      return Number(written);
    }
    throw new Error('The event loop monitor did not answer.');
  }
  return { nodeArgs: ['--import', module.href], longestHold };
}
