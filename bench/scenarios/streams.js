import { once } from 'node:events';
import { request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { post } from '../rig/load.js';
import { chatBody } from '../rig/workloads.js';
import { MODEL, median, withGateway } from './support/measuring.js';

export const title = 'Streams open at once';

const STREAMS = 2000;
const BATCH = 100;
const STEPS = 10;
const BODY = chatBody(MODEL, [{ role: 'user', content: 'word '.repeat(200) }], true);

async function open({ url, path, headers }) {
  const [response] = await once(request(url + path, { method: 'POST', headers, agent: false }).end(BODY), 'response');
  if (response.statusCode !== 200) throw new Error(`A stream got status ${response.statusCode}.`);
  const stream = { text: '' };
  response.setEncoding('utf8').on('data', (text) => {
    stream.text += text;
  });
  return stream;
}

async function untilAllHave(streams, text) {
  const deadline = performance.now() + 10_000;
  for (const stream of streams) {
    while (!stream.text.includes(text)) {
      if (performance.now() > deadline) throw new Error(`"${text}" did not reach every stream.`);
      await sleep(1);
    }
  }
}

export async function run(upstream) {
  const row = await withGateway(upstream, {}, async (gateway) => {
    await upstream.tell('/expect', { stream: 1 });
    for (let count = 0; count < 50; count++) await post(gateway, BODY);
    await upstream.tell('/expect', { stream: 1, paced: 1 });
    const before = gateway.residentMb();
    const streams = [];
    // A stream's headers may wait for its first delta, so deltas are released until a batch has opened.
    while (streams.length < STREAMS) {
      const batch = Promise.all(Array.from({ length: BATCH }, () => open(gateway)));
      while (!(await Promise.race([batch, sleep(200)]))) await upstream.tell('/step', { text: 'opening' });
      streams.push(...(await batch));
    }
    const times = [];
    for (let step = 0; step < STEPS; step++) {
      const began = performance.now();
      await upstream.tell('/step', { text: `step${step};` });
      await untilAllHave(streams, `step${step};`);
      times.push(performance.now() - began);
    }
    const after = gateway.residentMb();
    await upstream.tell('/finish');
    await untilAllHave(streams, '[DONE]');
    return [streams.length, after, ((after - before) * 1024) / STREAMS, median(times)];
  });
  return {
    columns: ['Streams', 'Resident MB', 'KB for each stream', 'ms for one delta to reach them all'],
    rows: [row],
    method: `The provider sends one delta to every stream, and no more until every client has it, ${STEPS} times over; a chunk that waited for a later one would fail the run. Memory for each stream is the growth in resident memory, garbage included.`,
  };
}
