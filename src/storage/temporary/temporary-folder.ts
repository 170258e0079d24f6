import { mkdtemp, readdir, rm, stat, unlink, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { GatewayError, overloaded } from '../../core/errors.js';
import type { Chunks } from '../../core/payload.js';
import { formatBytes, KB } from '../../core/units.js';
import { writeFrom } from '../objects/object-store.js';
import { folderPrefix, markInUse } from './temporary-marks.js';

/** A tenant may fill this much of what the others leave, so there is always room for one more. */
const TENANT_SHARE = 7 / 8;
const PROBLEMS: Readonly<Record<string, string>> = {
  ENOSPC: 'is full',
  EDQUOT: 'is full',
  EFBIG: 'takes no file this large',
  ENOENT: 'is missing',
  ENOTDIR: 'is missing',
  EROFS: 'is read-only',
  EACCES: 'is not writable',
  EPERM: 'is not writable',
};

/** A process has one temporary folder, so all that runs in it shares this count. */
const space = { maxBytes: Number.POSITIVE_INFINITY, usedBytes: 0, byTenant: new Map<string, number>() };

export function limitTemporaryBytes(maxBytes: number): void {
  space.maxBytes = maxBytes;
}

/** The 503 for a failure of the file system. The gateway's own errors pass through. */
export function temporaryFolderFault(cause: unknown): GatewayError {
  if (cause instanceof GatewayError) return cause;
  const { code = 'no reason given' } = cause as NodeJS.ErrnoException;
  const message = `The gateway's temporary folder ${PROBLEMS[code] ?? 'cannot be used'} (${code}). Try again, or have its operator check the disk.`;
  return overloaded('temporary_folder', message, { cause });
}

export function throwFolderFault(cause: unknown): never {
  throw temporaryFolderFault(cause);
}

/** A private folder for one piece of work. Its bytes are counted, and it is swept if the process dies. */
export class TemporaryFolder {
  private bytes = 0;
  private isRemoved = false;

  private constructor(
    readonly path: string,
    private readonly tenant: string,
    private readonly unmark: () => Promise<void>,
  ) {}

  static async create(tenant: string): Promise<TemporaryFolder> {
    const path = await mkdtemp(join(tmpdir(), folderPrefix())).catch(throwFolderFault);
    return new TemporaryFolder(path, tenant, await markInUse(path));
  }

  /** Resolves to the size of the file. A failure of `chunks` is passed on as it is. */
  async write(file: string, chunks: Chunks, signal?: AbortSignal): Promise<number> {
    const before = this.bytes;
    await writeFrom(
      this.counted(chunks),
      (body) => writeFile(join(this.path, file), body, { mode: 0o600, signal }),
      temporaryFolderFault,
    );
    return this.bytes - before;
  }

  /** Counts what another program has written. It throws when that is too much, or when the folder has gone. */
  async measure(): Promise<void> {
    const files = await readdir(this.path).catch(throwFolderFault);
    const found = await Promise.all(files.map((file) => stat(join(this.path, file)).catch(() => undefined)));
    this.resize(found.reduce((sum, each) => sum + (each?.size ?? 0), 0));
  }

  /** Throws unless the folder still takes bytes. */
  async checkWritable(): Promise<void> {
    const probe = join(this.path, 'probe');
    await writeFile(probe, Buffer.alloc(4 * KB))
      .then(() => unlink(probe))
      .catch(throwFolderFault);
  }

  /** Never fails: what cannot be removed now is left to the sweep. */
  async remove(): Promise<void> {
    await rm(this.path, { recursive: true, force: true }).catch(() => {});
    this.resize(0);
    this.isRemoved = true;
    await this.unmark();
  }

  private async *counted(chunks: Chunks): AsyncGenerator<Buffer> {
    for await (const chunk of chunks) {
      this.resize(this.bytes + chunk.length);
      yield chunk;
    }
  }

  private resize(bytes: number): void {
    if (this.isRemoved) return;
    const growth = bytes - this.bytes;
    const held = space.byTenant.get(this.tenant) ?? 0;
    if (growth > 0 && held + growth > (space.maxBytes - (space.usedBytes - held)) * TENANT_SHARE) {
      const message = `The gateway's temporary folder has no room for the file within its ${formatBytes(space.maxBytes)}. Try again shortly, or send fewer or smaller files.`;
      throw overloaded('temporary_folder', message);
    }
    this.bytes = bytes;
    space.usedBytes += growth;
    if (held + growth > 0) space.byTenant.set(this.tenant, held + growth);
    else space.byTenant.delete(this.tenant);
  }
}
