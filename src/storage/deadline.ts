import { storageFault } from './objects/object-store.js';

/** Stops waiting for the store after `ms`, with a 503. The work itself goes on. */
export async function withDeadline<Result>(work: Promise<Result>, ms: number): Promise<Result> {
  let timer: NodeJS.Timeout | undefined;
  const deadline = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(storageFault(`did not answer within ${ms} ms. Try again.`)), ms);
  });
  try {
    return await Promise.race([work, deadline]);
  } finally {
    clearTimeout(timer);
  }
}
