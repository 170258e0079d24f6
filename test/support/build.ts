import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** The CLI and the converter processes run from dist/. Type errors are the type check's business, not the tests'. */
export function setup() {
  const { status } = spawnSync('npm run --silent build -- --noCheck', { shell: true, stdio: 'inherit' });
  if (status !== 0) throw new Error('The build failed.');

  const scratch = mkdtempSync(join(tmpdir(), 'modalgate-test-'));
  process.env.TEST_SCRATCH = scratch;
  return () => rmSync(scratch, { recursive: true, force: true });
}
