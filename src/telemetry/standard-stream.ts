import { fstatSync, write, writeSync } from 'node:fs';

/** Where a `LineWriter` puts its bytes. Each write may take only some of them. */
export interface Output {
  /** Throws EAGAIN rather than wait for a reader. */
  writeNow(bytes: Buffer): number;
  /** Only a file has this, since a write to a file cannot be told not to wait. */
  writeInBackground?(bytes: Buffer, done: (error: unknown, written: number) => void): void;
  size?(): number;
}

interface StreamHandle {
  setBlocking?(isBlocking: boolean): void;
}

/**
 * A pipe, socket or terminal is never written from the thread pool: a write that waits there cannot be recalled, and
 * Node cannot exit until it returns.
 */
export function standardStream(stream: NodeJS.WriteStream & { fd: number }): Output {
  const { fd, isTTY, _handle: handle } = stream as typeof stream & { _handle?: StreamHandle };
  if (!handle?.setBlocking || process.platform === 'win32') {
    return {
      writeNow: (bytes) => writeSync(fd, bytes),
      writeInBackground: (bytes, done) => write(fd, bytes, done),
      size: () => fstatSync(fd).size,
    };
  }
  // Node's own report of a crash comes after this event, and must not wait either.
  let isExiting = false;
  process.on('exit', () => {
    isExiting = true;
    handle.setBlocking?.(false);
  });
  return {
    writeNow(bytes) {
      // Every process that holds the pipe shares this flag, and may have changed it since the last write.
      handle.setBlocking?.(false);
      try {
        return writeSync(fd, bytes);
      } finally {
        // The shell expects its terminal to block.
        if (isTTY && !isExiting) handle.setBlocking?.(true);
      }
    },
  };
}
