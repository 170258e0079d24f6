/** The largest cap at which the sizes, each cut to it, add up to no more than `total`. Infinite when they fit uncut. */
export function fairShare(sizes: readonly number[], total: number): number {
  let left = total;
  const ascending = sizes.toSorted((a, b) => a - b);
  for (const [index, size] of ascending.entries()) {
    const share = left / (ascending.length - index);
    if (size > share) return Math.floor(share);
    left -= size;
  }
  return Number.POSITIVE_INFINITY;
}

/** Rounds a byte budget down to a step of about 9%, so that the text of a new turn seldom changes it. */
export function roundedDown(bytes: number): number {
  return bytes < 1 ? 0 : Math.floor(2 ** (Math.floor(Math.log2(bytes) * 8) / 8));
}

export const sumOf = (numbers: readonly number[]): number => numbers.reduce((sum, each) => sum + each, 0);
