import { type OpenPage, readFloats, withMemory } from '../engine.js';
import { type Box, hull, type Matrix, move, type Point, transform } from '../layout/geometry.js';

const TEXT = 1;
const PATH = 2;
const IMAGE = 3;
const FORM = 5;
const LINE_TO = 0;
const MOVE_TO = 2;
const MAX_SEGMENTS = 2000;
/** A rounded box slants along less of its outline than this, and a circle along more. */
const SLANTED_SHARE = 0.2;
/** In points. */
const MAX_RULE_THICKNESS = 2.5;

export type Colour = [red: number, green: number, blue: number, alpha: number];

/** One connected part of a path, in the page's space. */
export interface Outline {
  points: Point[];
  box: Box;
  isSlanted: boolean;
}

/** Anything on a page that is not text. */
export interface Shape {
  kind: 'path' | 'image' | 'shading';
  box: Box;
  /** Its place in the order of painting. */
  depth: number;
  outlines: Outline[];
  fill?: Colour;
  isStroked: boolean;
}

export interface Drawing {
  shapes: Shape[];
  /** The place of each text object in the order of painting. */
  textDepths: Map<number, number>;
  /** The level and upright lines, which may be the rules of a table. */
  strokes: Box[];
}

export function readDrawing(open: OpenPage): Drawing {
  const { pdfium, page } = open;
  const drawing: Drawing = { shapes: [], textDepths: new Map(), strokes: [] };
  let depth = 0;
  // `outer` holds the matrices of the forms around the object, innermost first. pdfium bounds their nesting.
  const visit = (object: number, outer: Matrix[]): void => {
    const type = pdfium.FPDFPageObj_GetType(object);
    if (type === TEXT) return void drawing.textDepths.set(object, depth++);
    const matrix = readFloats<Matrix>(pdfium, 6, (at) => pdfium.FPDFPageObj_GetMatrix(object, at));
    const matrices = matrix ? [matrix, ...outer] : outer;
    if (type === FORM) {
      const count = pdfium.FPDFFormObj_CountObjects(object);
      for (let index = 0; index < count; index++) visit(pdfium.FPDFFormObj_GetObject(object, index), matrices);
      return;
    }
    const bounds = readFloats<Box>(pdfium, 4, (at) =>
      pdfium.FPDFPageObj_GetBounds(object, at, at + 4, at + 8, at + 12),
    );
    if (!bounds) return;
    const kind = type === PATH ? 'path' : type === IMAGE ? 'image' : 'shading';
    const shape: Shape = { kind, box: outer.reduce(transform, bounds), depth: depth++, outlines: [], isStroked: false };
    if (type === PATH) readPath(open, object, matrices, shape, drawing.strokes);
    drawing.shapes.push(shape);
  };
  const count = pdfium.FPDFPage_CountObjects(page);
  for (let index = 0; index < count; index++) visit(pdfium.FPDFPage_GetObject(page, index), []);
  return drawing;
}

export function colourOf({ pdfium }: OpenPage, object: number, part: 'Fill' | 'Stroke'): Colour | undefined {
  return withMemory(pdfium, 16, (at) => {
    if (!pdfium[`FPDFPageObj_Get${part}Color`](object, at, at + 4, at + 8, at + 12)) return undefined;
    const [red = 0, green = 0, blue = 0, alpha = 0] = new Uint32Array(pdfium.memory.buffer, at, 4);
    return [red, green, blue, alpha];
  });
}

function readPath(open: OpenPage, path: number, matrices: Matrix[], shape: Shape, strokes: Box[]): void {
  const { pdfium } = open;
  const parts: Point[][] = [];
  withMemory(pdfium, 8, (at) => {
    pdfium.FPDFPath_GetDrawMode(path, at, at + 4);
    const [isFilled, isStroked] = new Int32Array(pdfium.memory.buffer, at, 2);
    shape.isStroked = Boolean(isStroked);
    if (isFilled) shape.fill = colourOf(open, path, 'Fill');
    const floats = new Float32Array(pdfium.memory.buffer, at, 2);
    const count = Math.min(pdfium.FPDFPath_CountSegments(path), MAX_SEGMENTS);
    for (let index = 0; index < count; index++) {
      const segment = pdfium.FPDFPath_GetPathSegment(path, index);
      pdfium.FPDFPathSegment_GetPoint(segment, at, at + 4);
      const point = matrices.reduce(move, [floats[0], floats[1]] as Point);
      const type = pdfium.FPDFPathSegment_GetType(segment);
      const last = parts.at(-1)?.at(-1);
      if (type === MOVE_TO || !last) parts.push([]);
      else if (type === LINE_TO && isStroked && isRule(hull([last, point]), 0.5)) strokes.push(hull([last, point]));
      parts.at(-1)?.push(point);
    }
  });
  shape.outlines = parts.map((points) => ({ points, box: hull(points), isSlanted: isSlanted(points) }));
  if (!shape.isStroked) for (const { box } of shape.outlines) if (isRule(box, MAX_RULE_THICKNESS)) strokes.push(box);
}

function isRule([left, bottom, right, top]: Box, thickness: number): boolean {
  return Math.min(right - left, top - bottom) <= thickness && Math.max(right - left, top - bottom) > MAX_RULE_THICKNESS;
}

function isSlanted(points: Point[]): boolean {
  let [slanted, whole] = [0, 0];
  for (let index = 1; index < points.length; index++) {
    const [from, to] = [points[index - 1] as Point, points[index] as Point];
    const [across, up] = [Math.abs(to[0] - from[0]), Math.abs(to[1] - from[1])];
    whole += across + up;
    if (Math.min(across, up) > Math.max(across, up) / 100) slanted += across + up;
  }
  return slanted > whole * SLANTED_SHARE;
}
