import { post } from '../rig/load.js';
import { ask, median, withGateway } from './support/measuring.js';

export const title = 'Start to first reply';

const STARTS = 5;

export async function run(upstream) {
  const starts = [];
  for (let count = 0; count < STARTS; count++) {
    const began = performance.now();
    await withGateway(upstream, {}, async (gateway) => {
      const listening = performance.now() - began;
      await post(gateway, ask([]));
      starts.push([listening, performance.now() - began, gateway.cpuMs(), gateway.residentMb()]);
    });
  }
  const columns = ['Listening, ms', 'First reply, ms', 'CPU ms', 'Resident MB'];
  return {
    columns,
    rows: [columns.map((_, index) => median(starts.map((start) => start[index])))],
    method: `From spawning the process, with four providers configured, to the end of a reply from one of them. The median of ${STARTS} starts.`,
  };
}
