import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { post, wrk } from '../rig/load.js';
import { filePart } from '../rig/workloads.js';
import { ask, loopMonitor, postConverted, withGateway } from './support/measuring.js';
import { cameraJpeg, newJpeg } from './support/photos.js';

export const title = 'Text while every converter is busy';

const SECONDS = 5;
const SENDERS = availableParallelism() * 2;

export async function run(upstream) {
  const jpeg = await cameraJpeg();
  const text = { body: ask([{ type: 'text', text: 'word '.repeat(200) }]) };
  const { nodeArgs, longestHold } = loopMonitor();
  const rows = await withGateway(upstream, { nodeArgs }, async (gateway) => {
    let converted = 0;
    const convert = async () => {
      await postConverted(gateway, ask([filePart('image/jpeg', newJpeg(jpeg))]), 'resize');
      converted++;
    };
    const row = async (name) => {
      await longestHold(gateway);
      converted = 0;
      const { failed, p50, p99 } = await wrk(gateway, text, SECONDS, 1);
      if (failed > 0) throw new Error(`${failed} text requests failed.`);
      return [name, converted, p50, p99, await longestHold(gateway)];
    };
    await post(gateway, text.body);
    await Promise.all(Array.from({ length: SENDERS }, convert));
    await wrk(gateway, text, 2);
    const idle = await row('Idle');

    let isOver = false;
    const senders = Array.from({ length: SENDERS }, async () => {
      while (!isOver) await convert();
    });
    const measuring = sleep(500)
      .then(() => row('Full'))
      .finally(() => {
        isOver = true;
      });
    const [full] = await Promise.all([measuring, ...senders]);
    return [idle, full];
  });
  return {
    columns: ['Converters', 'Photos converted', 'Text p50, ms', 'Text p99, ms', 'Longest hold of the event loop, ms'],
    rows,
    method: `One connection sends 1 KB of text for ${SECONDS} s, while ${SENDERS} others, twice as many as there are converters, send new 12 MP photos. The hold is by the clock, so it includes any wait for a core.`,
  };
}
