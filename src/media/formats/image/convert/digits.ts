import type { Pixels } from './pixels.js';

export const DIGIT_ROWS = 7;
const DIGIT_COLUMNS = 5;
/** Each digit's rows from the top, a bit to a dot. Drawn by hand, since a server may have no fonts. */
const GLYPHS = [
  [14, 17, 17, 17, 17, 17, 14],
  [4, 12, 4, 4, 4, 4, 14],
  [14, 17, 1, 2, 4, 8, 31],
  [30, 1, 1, 14, 1, 1, 30],
  [2, 6, 10, 18, 31, 2, 2],
  [31, 16, 30, 1, 1, 17, 14],
  [6, 8, 16, 30, 17, 17, 14],
  [31, 1, 2, 4, 8, 8, 8],
  [14, 17, 17, 14, 17, 17, 14],
  [14, 17, 17, 15, 1, 2, 12],
];

/** A whole number in white on black, with a margin of one dot. A dot is `dot` pixels wide. */
export function drawNumber(value: number, dot: number): Pixels {
  const digits = [...String(value)].map(Number);
  const width = (digits.length * (DIGIT_COLUMNS + 1) + 1) * dot;
  const height = (DIGIT_ROWS + 2) * dot;
  const data = Buffer.alloc(width * height);
  for (const [place, digit] of digits.entries()) {
    for (let y = 0; y < DIGIT_ROWS * dot; y++) {
      const row = GLYPHS[digit]?.[Math.floor(y / dot)] ?? 0;
      const start = (y + dot) * width + (place * (DIGIT_COLUMNS + 1) + 1) * dot;
      for (let x = 0; x < DIGIT_COLUMNS * dot; x++) {
        if ((row >> (DIGIT_COLUMNS - 1 - Math.floor(x / dot))) & 1) data[start + x] = 255;
      }
    }
  }
  return { data, width, height, channels: 1 };
}
