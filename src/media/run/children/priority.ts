import { writeFileSync } from 'node:fs';
import { constants, setPriority } from 'node:os';

/** Puts a child behind the gateway for processor time, and on Linux first in line for the out-of-memory killer. */
export function lowerPriority(pid: number): void {
  attempt(() => setPriority(pid, constants.priority.PRIORITY_BELOW_NORMAL));
  if (process.platform === 'linux') attempt(() => writeFileSync(`/proc/${pid}/oom_score_adj`, '1000'));
}

function attempt(change: () => void): void {
  try {
    change();
  } catch {
    // The child has ended already, or a sandbox forbids it. Conversions work all the same.
  }
}
