import type { Size } from '../../../capacity/image-tokens.js';
import { type Box, corners, hull, type Point } from '../layout/geometry.js';
import { connectedBoxes } from './connectors.js';
import type { Shape } from './drawing.js';

/** A page is judged as a grid with this many cells along each side. */
const GRID = 48;
const MIN_BAR_POINTS = 4;
const MIN_BARS = 3;
/** The box of a diagram has room for a word, and is narrower than the shaded row of a table. */
const MIN_NODE_POINTS = 12;
const MAX_NODE_WIDTH_SHARE = 0.6;

/** The share of a page, from 0 to 1, under images, curves, bar charts and diagrams. Tables do not count. */
export function artworkShare(shapes: Shape[], page: Size): number {
  return new Survey(page).share(shapes);
}

class Survey {
  private readonly cells = new Set<number>();
  /** Boxes by their baseline and thickness, then by their length. */
  private readonly bars = new Map<string, Map<number, Box>>();
  private readonly nodes: Box[] = [];
  private readonly lines: [Point, Point][] = [];

  constructor(private readonly page: Size) {}

  share(shapes: Shape[]): number {
    for (const shape of shapes) {
      if (shape.kind !== 'path' || shape.outlines.some(({ isSlanted }) => isSlanted)) this.cover(shape.box);
      else this.addBar(shape.box);
      this.addToDiagram(shape);
    }
    for (const group of this.bars.values()) {
      if (group.size >= MIN_BARS) this.cover(hull([...group.values()].flatMap(corners)));
    }
    const connected = connectedBoxes(this.nodes, this.lines);
    if (connected.length > 0) this.cover(hull(connected.flatMap(corners)));
    return Math.min(1, this.cells.size / GRID ** 2);
  }

  private addToDiagram({ box, outlines }: Shape): void {
    const [from, to] = [outlines[0]?.points[0], outlines.at(-1)?.points.at(-1)];
    if (!from || !to) return;
    const [across, up] = [box[2] - box[0], box[3] - box[1]];
    if (Math.hypot(to[0] - from[0], to[1] - from[1]) > 1) this.lines.push([from, to]);
    else if (Math.min(across, up) >= MIN_NODE_POINTS && across < this.page.width * MAX_NODE_WIDTH_SHARE)
      this.nodes.push(box);
  }

  /** Bars stand on one line, are equally thick and differ in length. The cells of a table never do all three. */
  private addBar(box: Box): void {
    const [left, bottom, right, top] = box;
    const [width, height] = [Math.round(right - left), Math.round(top - bottom)];
    if (Math.min(width, height) < MIN_BAR_POINTS) return;
    const add = (key: string, length: number): void => {
      this.bars.set(key, (this.bars.get(key) ?? new Map<number, Box>()).set(length, box));
    };
    add(`upright ${Math.round(bottom)} ${width}`, height);
    add(`level ${Math.round(left)} ${height}`, width);
  }

  private cover([left, bottom, right, top]: Box): void {
    const cell = Math.sqrt(this.page.width * this.page.height) / GRID;
    const [firstX, firstY] = [Math.floor(left / cell), Math.floor(bottom / cell)];
    const columns = Math.min(Math.max(Math.round((right - left) / cell), 1), 2 * GRID);
    const rows = Math.min(Math.max(Math.round((top - bottom) / cell), 1), 2 * GRID);
    for (let x = 0; x < columns && this.cells.size < GRID ** 2; x++) {
      for (let y = 0; y < rows; y++) this.cells.add((firstX + x) * 4096 + firstY + y);
    }
  }
}
