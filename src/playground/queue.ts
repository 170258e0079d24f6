/** Browsers open six connections to a host. Some stay free for the conversation. */
const MAX_RUNNING = 4;

let running = 0;
const waiting: (() => void)[] = [];

export async function inTurn<Result>(task: () => Promise<Result>): Promise<Result> {
  if (running < MAX_RUNNING) running++;
  else await new Promise<void>((resolve) => waiting.push(resolve));
  try {
    return await task();
  } finally {
    const next = waiting.shift();
    if (next) next();
    else running--;
  }
}
