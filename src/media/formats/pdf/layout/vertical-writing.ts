import type { Glyph } from './glyph.js';

const DOWNWARDS = 270;

/** Chinese and Japanese may run down the page in upright glyphs. Those are laid out as text that is turned would be. */
export function turnVerticalWriting(glyphs: Glyph[]): void {
  if (!glyphs.some(({ text }) => text >= '\u3000')) return;
  const stacked = glyphs.map((glyph, index) => glyph.text >= '\u3000' && isUnder(glyphs[index - 1], glyph));
  if (stacked.filter(Boolean).length * 2 < glyphs.length) return;
  glyphs.forEach((glyph, index) => {
    if (!stacked[index] && !stacked[index + 1]) return;
    const { x, y, size } = glyph;
    Object.assign(glyph, { angle: DOWNWARDS, left: -y - size / 2, right: -y + size / 2, baseline: -x, space: 'none' });
  });
}

function isUnder(above: Glyph | undefined, { x, y, size, angle }: Glyph): boolean {
  return !!above && angle === 0 && Math.abs(above.x - x) < size / 2 && above.y > y && above.y - y < size * 1.5;
}
