// Builds dist/: the gateway, then the playground, which is compiled for browsers. Arguments go to the compiler.
import { spawnSync } from 'node:child_process';
import { cpSync } from 'node:fs';

for (const project of ['.', 'src/playground']) {
  const command = ['tsc', '--project', project, ...process.argv.slice(2)].join(' ');
  const { status } = spawnSync(command, { shell: true, stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}
cpSync('src/playground/static', 'dist/browser', { recursive: true });
