// Builds dist/: the gateway, then the playground, which is compiled for browsers. Arguments go to the compiler.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';

const compilerArgs = process.argv.slice(2);

/** Whether a file or folder of this name is compiled or copied from one of `sourceFolders`. */
function hasSource(name, sourceFolders) {
  if (name.endsWith('.map') && !compilerArgs.includes('--sourceMap')) return false;
  const sourceNames = [name, name.replace(/\.(js|js\.map|d\.ts)$/, '.ts')];
  return sourceFolders.some((folder) => sourceNames.some((source) => existsSync(join(folder, source))));
}

/** The compiler leaves the output of a source that has moved or gone, where it could still be imported or packed. */
function removeStaleOutput(folder, sourceFolders, except = []) {
  if (!existsSync(folder)) return;
  for (const name of readdirSync(folder).filter((name) => !except.includes(name))) {
    const path = join(folder, name);
    if (!hasSource(name, sourceFolders)) {
      rmSync(path, { recursive: true });
    } else if (statSync(path).isDirectory()) {
      removeStaleOutput(
        path,
        sourceFolders.map((source) => join(source, name)),
      );
    }
  }
}

removeStaleOutput('dist', ['src'], ['browser', '.tsbuildinfo']);
removeStaleOutput('dist/browser', ['src', 'src/playground/static']);

for (const project of ['.', 'src/playground']) {
  const command = ['tsc', '--project', project, ...compilerArgs].join(' ');
  const { status } = spawnSync(command, { shell: true, stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}
cpSync('src/playground/static', 'dist/browser', { recursive: true });
