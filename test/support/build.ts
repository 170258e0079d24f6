import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';

/** Type errors are the type check's business, not the tests'. Source maps lead a failure's stack back to src/. */
function build() {
  const { status } = spawnSync('npm run -s build -- --noCheck --sourceMap', { shell: true, stdio: 'inherit' });
  if (status !== 0) throw new Error('The build failed.');
}

/** The tests, the CLI and the converter processes all run from dist/. */
export function setup(project: TestProject) {
  build();
  project.onTestsRerun(build);

  const scratch = mkdtempSync(join(tmpdir(), 'modalgate-test-'));
  process.env.TEST_SCRATCH = scratch;
  return () => rmSync(scratch, { recursive: true, force: true });
}
