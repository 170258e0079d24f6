import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** Reference data that is not part of the project: real media, recorded replies and the providers' schemas. */
export const sharedPath = (path = '') => fileURLToPath(new URL(`../../../shared/${path}`, import.meta.url));
export const hasShared = existsSync(sharedPath('corpus'));

/** Whether a system program is installed, for `skipIf`. In CI a missing one is a failure. */
export function hasProgram(name: string) {
  if (spawnSync('sh', ['-c', 'command -v "$0"', name]).status === 0) return true;
  if (process.env.CI) throw new Error(`${name} is not installed, and CI is set.`);
  console.warn(`Skipped: the tests that need ${name}, which is not installed.`);
  return false;
}
