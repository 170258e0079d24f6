import { opendir, readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { absentOrFault, asFault } from './disk-faults.js';
import { isSegment, type ListedObject, type ObjectStat } from './object-store.js';

export const STATS_AT_ONCE = 64;
const NAMES_AT_ONCE = 1024;

export async function statFile(path: string): Promise<ObjectStat | undefined> {
  const facts = await stat(path).catch(absentOrFault);
  return facts?.isFile() ? { size: facts.size, modifiedAt: facts.mtime } : undefined;
}

/** Those of the keys that still hold an object. */
export async function statAll(
  root: string,
  keys: string[],
  onUnreadable?: (error: unknown) => void,
): Promise<ListedObject[]> {
  const found = await Promise.all(keys.map((key) => statFile(join(root, key)).catch(onUnreadable)));
  return found.flatMap((facts, index) => (facts ? { key: keys[index] as string, ...facts } : []));
}

/** Runs of keys, in order. A folder sorts as its name and a slash, which is where its keys belong. */
export async function* walkInOrder(
  root: string,
  folder: string,
  prefix: string,
  after: string,
): AsyncGenerator<string[]> {
  const entries = (await readdir(join(root, folder), { withFileTypes: true }).catch(absentOrFault)) ?? [];
  const keys = entries
    .filter((entry) => isSegment(entry.name))
    .map((entry) => folder + entry.name + (entry.isDirectory() ? '/' : ''))
    .filter((key) => key.startsWith(prefix) && (key > after || (key.endsWith('/') && after.startsWith(key))));
  let run: string[] = [];
  for (const key of keys.sort()) {
    if (key.endsWith('/')) {
      yield run;
      run = [];
      yield* walkInOrder(root, key, prefix, after);
    } else run.push(key);
  }
  yield run;
}

/** Short runs of keys, as the file system gives them. */
export async function* walk(root: string, folder: string, except: readonly string[]): AsyncGenerator<string[]> {
  const entries = await opendir(join(root, folder), { bufferSize: NAMES_AT_ONCE }).catch(absentOrFault);
  const run: string[] = [];
  try {
    for await (const entry of entries ?? []) {
      if (!isSegment(entry.name)) continue;
      if (entry.isDirectory()) yield* walk(root, `${folder}${entry.name}/`, except);
      else if (!except.some((start) => entry.name.startsWith(start))) run.push(folder + entry.name);
      if (run.length === STATS_AT_ONCE) yield run.splice(0);
    }
  } catch (error) {
    throw asFault(error);
  }
  yield run;
}
