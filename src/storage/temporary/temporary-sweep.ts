import { lstat, readdir, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { askOwner, FOLDER_NAME, folderPrefix, TOUCH_EVERY_MS } from './temporary-marks.js';

const ABANDONED_AFTER_MS = 10 * TOUCH_EVERY_MS;
/** Earlier versions leave no mark, so their folders are known by what they hold, and go only when no request can last. */
const UNMARKED = {
  name: /^modalgate-[A-Za-z0-9]{6}$/,
  file: /^(content|~tmp|input\.\w+|output|speech\.pcm|piece-\d+|\d+\.jpg)$/,
  abandonedAfterMs: 24 * 3600_000,
};

/** Removes what dead gateways left in the temporary folder, now and at intervals. Returns the function that stops it. */
export function keepTemporaryFolderSwept(): () => Promise<void> {
  let sweeping = sweepTemporaryFolder();
  const timer = setInterval(() => {
    sweeping = sweeping.then(() => sweepTemporaryFolder());
  }, ABANDONED_AFTER_MS).unref();
  return () => {
    clearInterval(timer);
    return sweeping;
  };
}

/** Never fails: what cannot be read or removed is left for the next time. */
export async function sweepTemporaryFolder(root = tmpdir()): Promise<void> {
  for (const name of await readdir(root).catch(() => [])) {
    if (!FOLDER_NAME.test(name) && !UNMARKED.name.test(name)) continue;
    const path = join(root, name);
    if (await isAbandoned(path, name).catch(() => false)) await rm(path, { recursive: true }).catch(() => {});
  }
}

async function isAbandoned(path: string, name: string): Promise<boolean> {
  const facts = await lstat(path);
  if (!facts.isDirectory() || facts.uid !== (process.getuid?.() ?? facts.uid)) return false;
  const untouchedMs = Date.now() - facts.mtimeMs;
  if (UNMARKED.name.test(name)) {
    const files = untouchedMs > UNMARKED.abandonedAfterMs ? await readdir(path) : [];
    return files.length > 0 && files.every((file) => UNMARKED.file.test(file));
  }
  const owner = name.startsWith(folderPrefix()) ? await askOwner(path) : 'unknown';
  return owner === 'unknown' ? untouchedMs > ABANDONED_AFTER_MS : owner === 'dead';
}
