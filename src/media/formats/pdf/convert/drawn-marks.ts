import { type Box, firstPast, holds } from '../layout/geometry.js';
import type { Glyph } from '../layout/glyph.js';
import type { Outline, Shape } from './drawing.js';

// In points. A bullet is smaller than a check box.
const MIN_BOX = 5.5;
const MAX_BOX = 22;
const MIN_STROKE = 3.5;
/** A ring around a word. */
const MAX_RING = 70;
const REACH = 40;
const MAX_CANDIDATES = 200;

/** Whether words have check boxes, ticks, crosses or rings beside them, whose answer is in no text. */
export function hasDrawnMarks(shapes: Shape[], glyphs: Glyph[], hasFigure: boolean): boolean {
  const icons = shapes.filter(({ kind, box }) => kind === 'image' && isBoxSized(box)).map(({ box }) => box);
  // A figure is full of short strokes.
  const drawn = shapes.flatMap((shape) =>
    shape.outlines.filter((outline) => isMark(outline, shape) && !(hasFigure && outline.isSlanted)),
  );
  // One small image is a logo.
  const marks = [...drawn.map(({ box }) => box), ...(icons.length > 1 ? icons : [])].slice(0, MAX_CANDIDATES);
  if (marks.length === 0) return false;
  const byHeight = glyphs.toSorted((a, b) => a.y - b.y);
  // A cross in a grid of answers may be far from the words of its row.
  const isBesideText = (box: Box): boolean =>
    byHeight.slice(firstPast(byHeight, box[1] - 2, heightOf), firstPast(byHeight, box[3] + 2, heightOf)).length > 0 ||
    glyphs.some(({ x, y, angle }) => angle !== 0 && holds(box, x, y, 2, REACH));
  return marks.some(isBesideText);
}

const heightOf = ({ y }: Glyph): number => y;

function isMark({ box, isSlanted }: Outline, { isStroked, outlines }: Shape): boolean {
  const [shorter, longer] = sidesOf(box);
  if (isStroked && isSlanted) return shorter >= MIN_STROKE && shorter <= MAX_BOX * 1.5 && longer <= MAX_RING;
  // Lettering that was turned into outlines has many parts.
  return isBoxSized(box) && (!isSlanted || outlines.length <= 2);
}

function isBoxSized(box: Box): boolean {
  const [shorter, longer] = sidesOf(box);
  return shorter >= MIN_BOX && longer <= MAX_BOX && longer < shorter * 1.4;
}

const sidesOf = ([left, bottom, right, top]: Box): [number, number] => [
  Math.min(right - left, top - bottom),
  Math.max(right - left, top - bottom),
];
