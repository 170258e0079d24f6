import { open } from 'node:fs/promises';

/** Speech models listen at this rate. */
export const SAMPLE_RATE = 16_000;
export const BYTES_PER_SECOND = 2 * SAMPLE_RATE;
const SEARCH_SECONDS = 15;
const PAUSE_SAMPLES = SAMPLE_RATE / 5;
/** Transcribers refuse or invent words for a scrap of audio. */
const MIN_LAST_SECONDS = 1;

export interface Cut {
  start: number;
  seconds: number;
}

/** Divides a file of 16-bit mono samples into stretches of at most `maxSeconds`, so that each ends in a pause. */
export async function cutAtPauses(path: string, total: number, maxSeconds: number): Promise<Cut[]> {
  const file = await open(path);
  try {
    const cuts: Cut[] = [];
    const search = Math.min(SEARCH_SECONDS, maxSeconds / 4);
    let start = 0;
    while (total - start > maxSeconds) {
      const latest = Math.min(start + maxSeconds, total - Math.min(MIN_LAST_SECONDS, search));
      const first = Math.floor((latest - search) * SAMPLE_RATE);
      const samples = Buffer.alloc(2 * Math.floor(search * SAMPLE_RATE));
      await file.read(samples, 0, samples.length, 2 * first);
      const end = (first + quietest(samples)) / SAMPLE_RATE;
      cuts.push({ start, seconds: end - start });
      start = end;
    }
    return [...cuts, { start, seconds: total - start }];
  } finally {
    await file.close();
  }
}

/** The sample in the middle of the quietest stretch; the last of them, when there are several. */
function quietest(samples: Buffer): number {
  const level = (index: number): number => (index < 0 ? 0 : Math.abs(samples.readInt16LE(2 * index)));
  let best = samples.length / 2;
  let least = Infinity;
  let sum = 0;
  for (let index = 0; index < samples.length / 2; index++) {
    sum += level(index) - level(index - PAUSE_SAMPLES);
    if (index >= PAUSE_SAMPLES && sum <= least) [least, best] = [sum, index - PAUSE_SAMPLES / 2];
  }
  return best;
}
