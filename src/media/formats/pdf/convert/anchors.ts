import { type Box, firstPast, holds, median, readingSpace, transform } from '../layout/geometry.js';
import type { Glyph } from '../layout/glyph.js';
import type { Annotation } from './annotations.js';

/** Each may cost a pass over the page's glyphs. Any more are listed after its text. */
const MAX_ANCHORED = 1000;
const FIELD_SIZE = 10;

/** Puts links and comments on the glyphs that they belong to, and adds form fields among them. Gives what found no place. */
export function anchor(annotations: Annotation[], glyphs: Glyph[]): string[] {
  if (annotations.length === 0) return [];
  const text = [...glyphs];
  const byHeight = text.toSorted((a, b) => a.y - b.y);
  const under = (box: Box): Glyph[] =>
    byHeight
      .slice(firstPast(byHeight, box[1], heightOf), firstPast(byHeight, box[3], heightOf))
      .filter(({ x, y }) => holds(box, x, y));
  const angle = median(text.map((glyph) => glyph.angle));
  const unplaced = new Set<string>();
  for (const [index, { kind, boxes, text: mark }] of annotations.entries()) {
    const box = boxes[0] as Box;
    const isAnchored = index < MAX_ANCHORED;
    const covered = isAnchored && kind !== 'note' && kind !== 'field' ? boxes.flatMap(under) : [];
    if (kind === 'link') {
      for (const glyph of covered) glyph.link = mark;
      if (covered.length === 0) unplaced.add(`[link: ${mark}]`);
    } else if (!isAnchored) unplaced.add(mark);
    else if (kind === 'field') glyphs.push(fieldGlyph(mark, box, angle, nearest(text, box)?.order ?? index));
    else {
      if (kind === 'strike-out') for (const glyph of covered) glyph.strike = true;
      const last = covered.sort((a, b) => a.order - b.order).at(-1) ?? endOfWords(text, box);
      if (!last) unplaced.add(mark);
      else if (mark) last.after = `${last.after ?? ''} ${mark}`;
    }
  }
  return [...unplaced].filter(Boolean);
}

const heightOf = ({ y }: Glyph): number => y;

/** A note in the margin speaks of the line beside it, so height counts for more than width. */
function nearest(glyphs: Glyph[], [left, bottom, right, top]: Box): Glyph | undefined {
  let [best, least]: [Glyph | undefined, number] = [undefined, Infinity];
  for (const glyph of glyphs) {
    const across = Math.max(left - glyph.x, glyph.x - right, 0);
    const up = Math.abs((top + bottom) / 2 - glyph.y);
    const distance = glyph.angle % 180 === 0 ? across + up * 20 : across * 20 + up;
    if (distance < least) [best, least] = [glyph, distance];
  }
  return best;
}

/** The end of the word that a note is on, or of the line that it is beside. */
function endOfWords(glyphs: Glyph[], box: Box): Glyph | undefined {
  let last = nearest(glyphs, box);
  if (!last) return undefined;
  const isOnWord = holds(box, last.x, last.y, last.size / 2);
  for (let index = glyphs.indexOf(last) + 1; index < glyphs.length; index++) {
    const next = glyphs[index] as Glyph;
    const isApart = Math.abs(next.baseline - last.baseline) > last.size / 2 || next.left - last.right > last.size;
    if (isApart || (isOnWord && next.space !== 'none')) break;
    last = next;
  }
  return last;
}

/** A field stands in the text where it stands on the page, since its name is often a meaningless code. */
function fieldGlyph(text: string, box: Box, angle: number, order: number): Glyph {
  const [left, top, right, bottom] = transform(box, readingSpace(angle));
  const baseline = Math.min((top + bottom) / 2, top + FIELD_SIZE * 1.2) + FIELD_SIZE * 0.3;
  const [x, y] = [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2];
  return {
    text,
    left,
    right,
    baseline,
    size: FIELD_SIZE,
    angle,
    x,
    y,
    order,
    object: 0,
    space: 'inferred',
    isRightToLeft: false,
  };
}
