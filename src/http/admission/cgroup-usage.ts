import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** Versions 2 and 1. The page cache is left out, since the kernel takes it back before it kills anything. */
const LAYOUTS = [
  { member: /^0::(.*)$/m, mount: 'sys/fs/cgroup', limit: 'memory.max', used: /^(?:anon|shmem) (\d+)$/gm },
  {
    member: /^\d+:memory:(.*)$/m,
    mount: 'sys/fs/cgroup/memory',
    limit: 'memory.limit_in_bytes',
    used: /^total_(?:rss|shmem) (\d+)$/gm,
  },
];

/** Measures all that counts against a cgroup's `limitBytes`, converters included. Undefined when no cgroup has that limit. */
export function cgroupUsage(limitBytes: number, root = '/'): (() => number) | undefined {
  const membership = read(join(root, 'proc/self/cgroup'));
  for (const { member, mount, limit, used } of LAYOUTS) {
    // A container sees its own group at the top of the mount.
    for (const folder of [member.exec(membership)?.[1] ?? '', ''].map((path) => join(root, mount, path))) {
      if (Number(read(join(folder, limit))) !== limitBytes) continue;
      return () =>
        [...read(join(folder, 'memory.stat')).matchAll(used)].reduce((sum, [, bytes]) => sum + Number(bytes), 0) ||
        process.memoryUsage.rss();
    }
  }
  return undefined;
}

function read(path: string): string {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return '';
  }
}
