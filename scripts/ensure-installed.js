// Lets `npm start` and `npm test` work on a fresh clone, and after a pull that changed the lockfile.
import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';

const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const installed = modified('node_modules/.package-lock.json');

if (!modified('node_modules/typescript') || installed < modified('package-lock.json')) {
  const { status } = spawnSync('npm install --include=dev --no-audit --no-fund', { shell: true, stdio: 'inherit' });
  process.exit(status ?? 1);
}
