import { totalmem } from 'node:os';
import { getHeapStatistics } from 'node:v8';

/** What the gateway and its converters have between them: the cgroup's limit, or else the machine's memory. */
export function machineMemoryBytes(): number {
  return Math.min(process.constrainedMemory() || Number.POSITIVE_INFINITY, totalmem());
}

/** What the gateway's own process can plan with. Up to half of what it holds may be on the heap, so that limit counts too. */
export function processMemoryBytes(): number {
  return Math.min(machineMemoryBytes(), 2 * getHeapStatistics().heap_size_limit);
}
