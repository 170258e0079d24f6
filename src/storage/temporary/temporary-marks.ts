import { hash } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { open, rename, utimes } from 'node:fs/promises';
import { connect, createServer } from 'node:net';
import { hostname } from 'node:os';
import { join } from 'node:path';

// How gateways that share a temporary folder tell whether a folder's owner lives. A process id says nothing between
// containers, but a socket in the folder answers for exactly as long as its process exists. A socket says nothing
// between machines, so the owner also keeps the folder's time fresh.

export const FOLDER_NAME = /^modalgate-work-[0-9a-f]{8}-[A-Za-z0-9]{6}$/;
export const TOUCH_EVERY_MS = 60_000;
const SOCKET = 'owner';
/** A longer address would be cut short in silence. */
const MAX_ADDRESS_BYTES = 100;

let prefix: string | undefined;

/** The same for all processes under one running kernel, in containers or not. */
export function folderPrefix(): string {
  prefix ??= `modalgate-work-${hash('sha256', bootId()).slice(0, 8)}-`;
  return prefix;
}

function bootId(): string {
  try {
    return readFileSync('/proc/sys/kernel/random/boot_id', 'latin1');
  } catch {
    return hostname();
  }
}

/** Returns the function that ends the mark. */
export async function markInUse(folder: string): Promise<() => Promise<void>> {
  const touching = setInterval(() => utimes(folder, new Date(), new Date()).catch(() => {}), TOUCH_EVERY_MS).unref();
  const server = createServer((socket) => socket.destroy()).unref();
  server.on('error', () => {});
  // A new socket refuses connections until it listens, so it gets its name only then.
  const draft = await addressOf(folder, `${SOCKET}.new`);
  if (draft) {
    await once(server.listen({ path: draft.path, exclusive: true }), 'listening')
      .then(() => rename(draft.path, join(folder, SOCKET)))
      // Some file systems hold no sockets. The folder's time then stands alone.
      .catch(() => {});
  }
  return async () => {
    clearInterval(touching);
    await new Promise((resolve) => server.close(resolve));
    await draft?.close();
  };
}

/** Meaningful only for a folder that was made under this kernel. */
export async function askOwner(folder: string): Promise<'alive' | 'dead' | 'unknown'> {
  const address = await addressOf(folder, SOCKET);
  if (!address) return 'unknown';
  const socket = connect(address.path);
  try {
    await once(socket, 'connect');
    return 'alive';
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ECONNREFUSED' ? 'dead' : 'unknown';
  } finally {
    socket.destroy();
    await address.close();
  }
}

async function addressOf(folder: string, name: string): Promise<{ path: string; close(): Promise<void> } | undefined> {
  const path = join(folder, name);
  if (Buffer.byteLength(path) <= MAX_ADDRESS_BYTES) return { path, close: async () => {} };
  const handle = process.platform === 'linux' ? await open(folder).catch(() => undefined) : undefined;
  return handle && { path: `/proc/self/fd/${handle.fd}/${name}`, close: () => handle.close() };
}
