import { mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** The objects of a store on disk whose keys match, while a gateway may be changing it. */
export function objectsIn(dir: string, pattern = /./) {
  const found: { key: string; size: number }[] = [];
  const visit = (folder: string) => {
    for (const name of namesIn(join(dir, folder))) {
      const key = folder + name;
      const facts = statSync(join(dir, key), { throwIfNoEntry: false });
      if (facts?.isDirectory()) visit(`${key}/`);
      else if (facts && pattern.test(key)) found.push({ key, size: facts.size });
    }
  };
  visit('');
  return found;
}

export const keysIn = (dir: string, pattern?: RegExp) => objectsIn(dir, pattern).map(({ key }) => key);

export const bytesIn = (dir: string, pattern?: RegExp) =>
  objectsIn(dir, pattern).reduce((sum, { size }) => sum + size, 0);

export function writeObject(dir: string, key: string, content: string | Buffer) {
  mkdirSync(dirname(join(dir, key)), { recursive: true });
  writeFileSync(join(dir, key), content);
}

function namesIn(path: string) {
  try {
    return readdirSync(path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return [];
    throw error;
  }
}
