// Preloaded into the gateway. At SIGUSR2 it writes the longest gap between two turns of the event loop, and starts anew.
import { writeFileSync } from 'node:fs';
import { monitorEventLoopDelay } from 'node:perf_hooks';

const gaps = monitorEventLoopDelay({ resolution: 1 });
gaps.enable();
process.on('SIGUSR2', () => {
  writeFileSync(new URL(import.meta.url).searchParams.get('file'), String(gaps.max / 1e6));
  gaps.reset();
});
