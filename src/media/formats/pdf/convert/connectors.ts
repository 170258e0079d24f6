import { type Box, holds, type Point } from '../layout/geometry.js';

/** In points. A line stops short of its box by the length of its arrowhead. */
const REACH = 14;
const CORNER = 3;
const MAX_SHAPES = 500;

/** At a side and away from the corners, where the rules of a table meet its cells. */
const touches = (box: Box, end: Point): boolean =>
  (holds(box, ...end, REACH, -CORNER) || holds(box, ...end, -CORNER, REACH)) && !holds(box, ...end, -CORNER, -CORNER);

/** The boxes that a line joins to another across a gap, as in a flow chart. `lines` are given by their ends. */
export function connectedBoxes(allBoxes: Box[], lines: [Point, Point][]): Box[] {
  const boxes = allBoxes.slice(0, MAX_SHAPES);
  return lines.slice(0, MAX_SHAPES).flatMap(([from, to]) => {
    const middle: Point = [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2];
    const apart = boxes.filter((box) => !holds(box, ...middle, 1));
    const first = apart.find((box) => touches(box, from));
    const second = first && apart.find((box) => touches(box, to) && !touches(box, from));
    return first && second ? [first, second] : [];
  });
}
