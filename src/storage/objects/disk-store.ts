import { randomUUID } from 'node:crypto';
import {
  access,
  constants,
  mkdir,
  open,
  readdir,
  readFile,
  rename,
  rm,
  rmdir,
  stat,
  unlink,
  writeFile,
} from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { Readable } from 'node:stream';
import { ABSENT_CODES, absentOrFault, asFault, codeOf } from './disk-faults.js';
import { STATS_AT_ONCE, statAll, statFile, walk, walkInOrder } from './disk-listing.js';
import {
  type ByteRange,
  checkKey,
  checkPrefix,
  type ListedObject,
  type ListOptions,
  type ObjectBody,
  type ObjectStat,
  type ObjectStore,
  type PutOptions,
  type ScanOptions,
  storageFault,
  writeFrom,
} from './object-store.js';

/** No key can spell this name. */
const TEMPORARY_FOLDER = '~tmp';
const PRIVATE_FOLDER = { recursive: true, mode: 0o700 };
const MAX_PLACING_ATTEMPTS = 50;

/**
 * A file for each object, written aside and renamed into place. The directory is made by the first write. If it goes
 * missing later, that is an outage and not an empty store, so it is not made again.
 */
export class DiskStore implements ObjectStore {
  private readonly root: string;
  private readonly temporary: string;
  private hasSeenRoot = false;

  constructor(dir: string) {
    this.root = resolve(dir);
    this.temporary = join(this.root, TEMPORARY_FOLDER);
  }

  async put(key: string, body: ObjectBody, { durable = true }: PutOptions = {}): Promise<void> {
    const path = this.pathOf(key);
    const draft = join(this.temporary, randomUUID());
    const write = async (source: ObjectBody): Promise<void> => {
      await this.checkRoot();
      await mkdir(this.temporary, PRIVATE_FOLDER);
      this.hasSeenRoot = true;
      const file = await open(draft, 'wx', 0o600);
      try {
        await writeFile(file, source);
        if (durable) await file.sync();
      } finally {
        await file.close();
      }
      if (!(await this.place(draft, path))) throw new Error('The temporary file was removed.');
      if (durable) await this.syncFolders(path);
    };
    try {
      await writeFrom(body, write, asFault);
    } catch (error) {
      await unlink(draft).catch(() => undefined);
      await this.prune(path);
      throw error;
    }
  }

  async get(key: string): Promise<Buffer | undefined> {
    const body = await readFile(this.pathOf(key)).catch(absentOrFault);
    if (body) this.hasSeenRoot = true;
    else await this.checkRoot();
    return body;
  }

  async stream(key: string, range?: ByteRange): Promise<Readable | undefined> {
    if (!(await this.stat(key))) return undefined;
    if (range?.length === 0) return Readable.from([]);
    const file = await open(this.pathOf(key)).catch(absentOrFault);
    return file?.createReadStream(range && { start: range.offset, end: range.offset + range.length - 1 });
  }

  async stat(key: string): Promise<ObjectStat | undefined> {
    const facts = await statFile(this.pathOf(key));
    if (!facts) await this.checkRoot();
    return facts;
  }

  async move(from: string, to: string): Promise<boolean> {
    const [source, path] = [this.pathOf(from), this.pathOf(to)];
    if (!(await this.stat(from))) return false;
    try {
      // The object may have been put without durability.
      await sync(source);
      const moved = await this.place(source, path);
      if (moved) await this.syncFolders(path);
      await this.prune(moved ? source : path);
      return moved;
    } catch (error) {
      throw asFault(error);
    }
  }

  async delete(key: string): Promise<void> {
    const path = this.pathOf(key);
    await unlink(path).catch(absentOrFault);
    await this.prune(path);
  }

  async *list(
    prefix: string,
    { after = '', limit = Number.POSITIVE_INFINITY, onUnreadable }: ListOptions = {},
  ): AsyncGenerator<ListedObject> {
    const folder = checkPrefix(prefix).slice(0, prefix.lastIndexOf('/') + 1);
    let left = limit;
    if (left <= 0) return;
    await this.checkRoot();
    for await (const keys of walkInOrder(this.root, folder, prefix, after)) {
      for (let at = 0; at < keys.length; ) {
        const batch = keys.slice(at, at + Math.min(left, STATS_AT_ONCE));
        at += batch.length;
        for (const object of await statAll(this.root, batch, onUnreadable)) {
          yield object;
          if (--left <= 0) return;
        }
      }
    }
  }

  async *scan(folder: string, { except = [], onUnreadable }: ScanOptions = {}): AsyncGenerator<ListedObject> {
    await this.checkRoot();
    for await (const keys of walk(this.root, checkPrefix(folder), except))
      yield* await statAll(this.root, keys, onUnreadable);
  }

  async clearAbandoned(olderThanMs: number): Promise<number> {
    let removed = 0;
    const failures: unknown[] = [];
    for (const name of (await readdir(this.temporary).catch(absentOrFault)) ?? []) {
      const path = join(this.temporary, name);
      try {
        if (Date.now() - (await stat(path)).mtimeMs < olderThanMs) continue;
        await rm(path, { force: true });
        removed++;
      } catch (error) {
        if (!ABSENT_CODES.has(codeOf(error))) failures.push(error);
      }
    }
    if (failures.length > 0) throw asFault(failures[0]);
    return removed;
  }

  async check(): Promise<void> {
    await this.checkRoot();
    // The nearest folder that exists decides, since the first write makes the rest.
    for (let folder = this.temporary; ; folder = dirname(folder)) {
      try {
        return await access(folder, constants.W_OK | constants.X_OK);
      } catch (error) {
        if (codeOf(error) !== 'ENOENT' || folder === dirname(folder)) throw asFault(error);
      }
    }
  }

  /** Nothing stays open between calls. */
  async close(): Promise<void> {}

  private async checkRoot(): Promise<void> {
    if (!this.hasSeenRoot || (await stat(this.root).catch(absentOrFault))?.isDirectory()) return;
    throw storageFault('directory is missing. Try again, or have its operator restore storage.dir.');
  }

  private pathOf(key: string): string {
    return join(this.root, checkKey(key));
  }

  /** False when `source` is gone. A delete may prune the folder between its making and the rename, hence the loop. */
  private async place(source: string, path: string): Promise<boolean> {
    for (let attempt = 1; ; attempt++) {
      try {
        await mkdir(dirname(path), PRIVATE_FOLDER);
        await rename(source, path);
        return true;
      } catch (error) {
        if (!ABSENT_CODES.has(codeOf(error)) || attempt === MAX_PLACING_ATTEMPTS) throw error;
        if (!(await stat(source).catch(absentOrFault))) return false;
      }
    }
  }

  /** The folders between a file and the root, deepest first. */
  private *foldersOf(path: string): Generator<string> {
    for (let folder = dirname(path); folder !== this.root; folder = dirname(folder)) yield folder;
  }

  /** All of them, since a folder that another writer has just made may not be on the disk yet. */
  private async syncFolders(path: string): Promise<void> {
    // Windows cannot sync a directory.
    if (process.platform !== 'win32') await Promise.all([...this.foldersOf(path), this.root].map(sync));
  }

  /** `rmdir` removes only an empty folder, so no object can be lost to it. */
  private async prune(path: string): Promise<void> {
    try {
      for (const folder of this.foldersOf(path)) await rmdir(folder);
    } catch {
      // The folder is in use, or someone else is pruning it.
    }
  }
}

async function sync(path: string): Promise<void> {
  const handle = await open(path, process.platform === 'win32' ? 'r+' : 'r').catch(absentOrFault);
  await handle?.sync().finally(() => handle.close());
}
