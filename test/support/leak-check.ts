// Runs around every test file, each of which has a process of its own. It needs Linux's /proc for sockets and children.
import { existsSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { afterAll, expect, vi } from 'vitest';
import { scratchDirectory } from './cli.js';

const temporary = scratchDirectory();
process.env.TMPDIR = temporary;

/** What is listed in /proc may be gone by the time it is read. */
function orEmpty(read: () => string) {
  try {
    return read();
  } catch {
    return '';
  }
}
const read = (path: string) => orEmpty(() => readFileSync(path, 'latin1'));
const list = (path: string) => (existsSync(path) ? readdirSync(path) : []);

function sockets() {
  const own = new Set(list('/proc/self/fd').map((fd) => orEmpty(() => readlinkSync(`/proc/self/fd/${fd}`))));
  const port = (address: string) => Number.parseInt(address.split(':')[1], 16);
  return `${read('/proc/self/net/tcp')}${read('/proc/self/net/tcp6')}`
    .split('\n')
    .map((line) => line.trim().split(/\s+/))
    .filter((fields) => own.has(`socket:[${fields[9]}]`))
    .map(([, local, remote]) => `port ${port(local)} to ${port(remote)}`);
}

function children() {
  return list('/proc/self/task')
    .flatMap((task) => read(`/proc/self/task/${task}/children`).split(' ').filter(Boolean))
    .map((pid) => read(`/proc/${pid}/cmdline`).replaceAll('\0', ' '));
}

afterAll(() =>
  vi.waitFor(() => {
    const left = { sockets: sockets(), children: children(), files: readdirSync(temporary) };
    expect(left, `left behind: ${JSON.stringify(left)}`).toEqual({ sockets: [], children: [], files: [] });
  }, 10_000),
);
