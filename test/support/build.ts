import { spawnSync } from 'node:child_process';

/** The CLI and the converter processes run from dist/. Type errors are the type check's business, not the tests'. */
export function setup() {
  const { status } = spawnSync('npx tsc --noCheck', { shell: true, stdio: 'inherit' });
  if (status !== 0) throw new Error('The build failed.');
}
