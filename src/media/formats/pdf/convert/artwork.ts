import { type OpenPage, withMemory } from '../engine.js';
import { type Box, connectedBoxes, type Point } from './connectors.js';

const TEXT = 1;
const PATH = 2;
const FORM = 5;
const MOVE_TO = 2;
/** A page is judged as a grid with this many cells along each side. */
const GRID = 48;
const MAX_SEGMENTS = 200;
/** A rounded box slants along less of its outline than this, and a circle along more. */
const SLANTED_SHARE = 0.2;
const MIN_BAR_POINTS = 4;
const MIN_BARS = 3;
/** The box of a diagram has room for a word, and is narrower than the shaded row of a table. */
const MIN_NODE_POINTS = 12;
const MAX_NODE_WIDTH_SHARE = 0.6;

type Matrix = [a: number, b: number, c: number, d: number, e: number, f: number];

/** The share of a page, from 0 to 1, under images, curves, bar charts and diagrams. Tables do not count. */
export function artworkShare(open: OpenPage): number {
  return withMemory(open.pdfium, 24, (scratch) => new Survey(open, scratch).share());
}

class Survey {
  private readonly cells = new Set<number>();
  /** Boxes by their baseline and thickness, then by their length. */
  private readonly bars = new Map<string, Map<number, Box>>();
  private readonly nodes: Box[] = [];
  private readonly lines: [Point, Point][] = [];

  constructor(
    private readonly open: OpenPage,
    private readonly scratch: number,
  ) {}

  share(): number {
    const { pdfium, page } = this.open;
    const count = pdfium._FPDFPage_CountObjects(page);
    for (let index = 0; index < count; index++) this.visit(pdfium._FPDFPage_GetObject(page, index), []);
    for (const group of this.bars.values()) {
      if (group.size >= MIN_BARS) this.cover(hull([...group.values()].flatMap(corners)));
    }
    const connected = connectedBoxes(this.nodes, this.lines);
    if (connected.length > 0) this.cover(hull(connected.flatMap(corners)));
    return Math.min(1, this.cells.size / GRID ** 2);
  }

  /** `outer` holds the matrices of the forms around the object, innermost first. */
  private visit(object: number, outer: Matrix[]): void {
    const { pdfium } = this.open;
    const at = this.scratch;
    const type = pdfium._FPDFPageObj_GetType(object);
    if (type === TEXT) return;
    if (type === FORM) {
      pdfium._FPDFPageObj_GetMatrix(object, at);
      const matrices = [this.floats(6) as Matrix, ...outer];
      const count = pdfium._FPDFFormObj_CountObjects(object);
      for (let index = 0; index < count; index++) this.visit(pdfium._FPDFFormObj_GetObject(object, index), matrices);
    } else if (pdfium._FPDFPageObj_GetBounds(object, at, at + 4, at + 8, at + 12)) {
      const box = outer.reduce(transform, this.floats(4) as Box);
      if (type !== PATH || this.isSlanted(object)) this.cover(box);
      else this.addBar(box);
      if (type === PATH) this.addToDiagram(object, box, outer);
    }
  }

  private addToDiagram(path: number, box: Box, outer: Matrix[]): void {
    const { pdfium, width } = this.open;
    pdfium._FPDFPageObj_GetMatrix(path, this.scratch);
    const matrices = [this.floats(6) as Matrix, ...outer];
    const point = (index: number): Point => {
      pdfium._FPDFPathSegment_GetPoint(pdfium._FPDFPath_GetPathSegment(path, index), this.scratch, this.scratch + 4);
      return matrices.reduce(move, this.floats(2) as Point);
    };
    const [from, to] = [point(0), point(pdfium._FPDFPath_CountSegments(path) - 1)];
    const [across, up] = [box[2] - box[0], box[3] - box[1]];
    if (Math.hypot(to[0] - from[0], to[1] - from[1]) > 1) this.lines.push([from, to]);
    else if (Math.min(across, up) >= MIN_NODE_POINTS && across < width * MAX_NODE_WIDTH_SHARE) this.nodes.push(box);
  }

  private isSlanted(path: number): boolean {
    const { pdfium } = this.open;
    const count = Math.min(pdfium._FPDFPath_CountSegments(path), MAX_SEGMENTS);
    let [lastX, lastY, slanted, whole] = [0, 0, 0, 0];
    for (let index = 0; index < count; index++) {
      const segment = pdfium._FPDFPath_GetPathSegment(path, index);
      pdfium._FPDFPathSegment_GetPoint(segment, this.scratch, this.scratch + 4);
      const [x = 0, y = 0] = this.floats(2);
      if (pdfium._FPDFPathSegment_GetType(segment) !== MOVE_TO) {
        const [across, up] = [Math.abs(x - lastX), Math.abs(y - lastY)];
        whole += across + up;
        if (Math.min(across, up) > Math.max(across, up) / 100) slanted += across + up;
      }
      [lastX, lastY] = [x, y];
    }
    return slanted > whole * SLANTED_SHARE;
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
    const cell = Math.sqrt(this.open.width * this.open.height) / GRID;
    const [firstX, firstY] = [Math.floor(left / cell), Math.floor(bottom / cell)];
    const columns = Math.min(Math.max(Math.round((right - left) / cell), 1), 2 * GRID);
    const rows = Math.min(Math.max(Math.round((top - bottom) / cell), 1), 2 * GRID);
    for (let x = 0; x < columns && this.cells.size < GRID ** 2; x++) {
      for (let y = 0; y < rows; y++) this.cells.add((firstX + x) * 4096 + firstY + y);
    }
  }

  private floats(count: number): number[] {
    return [...new Float32Array(this.open.pdfium.HEAPU8.buffer, this.scratch, count)];
  }
}

function corners([left, bottom, right, top]: Box): Point[] {
  return [
    [left, bottom],
    [left, top],
    [right, bottom],
    [right, top],
  ];
}

function hull(points: Point[]): Box {
  const [xs, ys] = [points.map(([x]) => x), points.map(([, y]) => y)];
  return [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
}

function move([x, y]: Point, [a, b, c, d, e, f]: Matrix): Point {
  return [a * x + c * y + e, b * x + d * y + f];
}

function transform(box: Box, matrix: Matrix): Box {
  return hull(corners(box).map((corner) => move(corner, matrix)));
}
