import type { Trace } from '../core/trace.js';
import { printable } from './command.js';
import { describeInput, describeOutput } from './describe-part.js';

const TICK_MS = 100;
const CLEAR_LINE = '\r\x1b[K';

/**
 * Follows a request on standard error: a line for each attachment once it is fitted, and what is being waited for.
 * A terminal gets one line that counts the seconds. Call the function that it returns when the answer begins.
 */
export function showProgress(trace: Trace, files: number): () => void {
  const { stderr } = process;
  const startedAt = performance.now();
  let shownParts = trace.parts;
  let shownStatus = '';

  const update = (status: string): void => {
    if (stderr.isTTY) stderr.write(CLEAR_LINE);
    if (trace.parts !== shownParts) {
      shownParts = trace.parts;
      for (const part of shownParts) {
        const steps = part.steps.length > 0 ? ` (${part.steps.map(({ action }) => action).join(', ')})` : '';
        stderr.write(printable(`${part.param}: ${describeInput(part)} -> ${describeOutput(part)}${steps}\n`));
      }
    }
    if (status && stderr.isTTY) stderr.write(timed(status, startedAt));
    else if (status && status !== shownStatus) stderr.write(`${status}...\n`);
    shownStatus = status;
  };
  const tick = (): void => {
    const isPreparing = files > 0 && trace.parts.length === 0;
    update(
      isPreparing ? `Preparing ${files} file${files === 1 ? '' : 's'}` : `Waiting for ${trace.model ?? 'the model'}`,
    );
  };

  const ticker = setInterval(tick, TICK_MS);
  let hasEnded = false;
  return () => {
    clearInterval(ticker);
    if (!hasEnded) update('');
    hasEnded = true;
  };
}

/** On a terminal, keeps a line on standard error that counts the seconds until `work` has ended. */
export async function withStatus<Result>(status: string, work: Promise<Result>): Promise<Result> {
  const { stderr } = process;
  if (!stderr.isTTY) return work;
  const startedAt = performance.now();
  const ticker = setInterval(() => stderr.write(CLEAR_LINE + timed(printable(status), startedAt)), TICK_MS);
  try {
    return await work;
  } finally {
    clearInterval(ticker);
    stderr.write(CLEAR_LINE);
  }
}

const timed = (status: string, startedAt: number): string =>
  `${status}... ${Math.floor((performance.now() - startedAt) / 1000)} s`;
