import { KB } from '../../core/units.js';
import { fairShare, roundedDown, sumOf } from '../capacity/shares.js';

/** A new turn's images are shrunk this far before those of earlier turns are touched. */
const LEGIBLE_BYTES = 300 * KB;
/** Shrinking earlier images costs the prompt cache, so they are brought down to this share of the room at once. */
const EARLIER_SHARE = 0.5;
/** From then on a new image may take this share, so that several turns pass before the next time. */
const NEWEST_SHARE = 0.08;

export interface TurnBytes {
  sizes: number[];
  /** An agent acts on its tool's newest picture, so earlier ones give way to it. */
  isToolResult: boolean;
}

/**
 * The most bytes that each image may have for all to fit in `room`. The turns are replayed in order, so an earlier
 * image gets the cap that it had then, unless a later turn has no room.
 */
export function planByteCaps(turns: readonly TurnBytes[], exactRoom: number): number[] {
  // The room shrinks a little with the text of each turn, which must not move the turn at which it ran out.
  const room = roundedDown(exactRoom);
  let caps: number[] = [];
  let hasRunOut = false;
  for (const { sizes, isToolResult } of turns) {
    const isOneMore = sizes.length === 1 && caps.length > 0 && (isToolResult || hasRunOut);
    const wanted = isOneMore && hasRunOut ? cutTo(sizes, room * NEWEST_SHARE) : sizes;
    const share = fairShare(wanted, room - sumOf(caps));
    if (share >= (isOneMore ? Number.POSITIVE_INFINITY : LEGIBLE_BYTES)) {
      caps = [...caps, ...cutTo(wanted, share)];
      continue;
    }
    hasRunOut = true;
    const all = [...caps, ...wanted];
    caps =
      sizes.length === 1 && caps.length > 0
        ? [...cutTo(caps, fairShare(caps, room * EARLIER_SHARE)), ...cutTo(wanted, (room * (1 - EARLIER_SHARE)) / 2)]
        : cutTo(all, fairShare(all, room));
  }
  return caps;
}

function cutTo(sizes: number[], cap: number): number[] {
  return sizes.map((size) => (size > cap ? roundedDown(cap) : size));
}
