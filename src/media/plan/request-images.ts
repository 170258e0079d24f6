import { KB } from '../../core/units.js';
import { fairShare, roundedDown } from '../capacity/shares.js';

// The limits on a request's images as a whole. They are planned once every picture exists and its real size is known.

const SHEET_SIZES = [2, 4, 6, 9, 12, 16];
export const MAX_CELLS = 16;
/** A new turn's images are shrunk this far before those of earlier turns are touched. */
const LEGIBLE_BYTES = 300 * KB;

/** How many images go on each contact sheet, oldest first, so that `count` fit in `slots`. Undefined if they cannot. */
export function planSheets(count: number, slots: number): number[] | undefined {
  const cells = SHEET_SIZES.find((size) => Math.ceil(count / size) <= slots);
  if (!cells) return undefined;
  const sheets: number[] = [];
  for (let excess = count - slots; excess > 0; excess -= cells - 1) sheets.push(Math.min(cells, excess + 1));
  return sheets;
}

/**
 * The most bytes that each image may have for all to fit in `room`. `turns` holds the images' sizes by message. The
 * turns are replayed in order, so an earlier image gets the cap that it had then, unless a later turn has no room.
 */
export function planByteCaps(turns: readonly number[][], room: number): number[] {
  let caps: number[] = [];
  let used = 0;
  for (const sizes of turns) {
    const share = fairShare(sizes, room - used);
    const kept = share >= LEGIBLE_BYTES ? caps : [];
    const contenders = share >= LEGIBLE_BYTES ? sizes : [...caps, ...sizes];
    const cap = roundedDown(share >= LEGIBLE_BYTES ? share : fairShare(contenders, room));
    caps = [...kept, ...contenders.map((size) => Math.min(size, cap))];
    used = caps.reduce((sum, size) => sum + size, 0);
  }
  return caps;
}
