/** Where a shape lies, along x and along y. */
export type Box = readonly [x: Span, y: Span];
type Span = readonly [start: number, end: number];

export interface PlacedShape {
  blocks: string[];
  box?: Box;
  isTitle?: boolean;
}

const MAX_DEPTH = 16;
/** Shapes that are set side by side often overlap by their margins. */
const MARGIN = 0.1;
/** Gaps of at least this share of the widest divide shapes at the same level. */
const SIMILAR_GAP = 0.7;

export function boxOf(x: number, y: number, width: number, height: number): Box | undefined {
  if (![x, y, width, height].every(Number.isFinite)) return undefined;
  return [
    [x, x + width],
    [y, y + height],
  ];
}

export const isOffSlide = (box: Box | undefined, slide: Box | undefined): boolean =>
  Boolean(box && slide?.some(([start, end], axis) => box[axis as 0 | 1][1] < start || box[axis as 0 | 1][0] > end));

/** The title, and then rows from the top and columns from the left. Without positions, the order of the file. */
export function inReadingOrder(shapes: PlacedShape[]): string[] {
  const shown = shapes.filter(({ blocks }) => blocks.length > 0);
  const rest = shown.filter(({ isTitle }) => !isTitle);
  const ordered = rest.every(({ box }) => box) ? cut(rest, 0) : rest;
  return [...shown.filter(({ isTitle }) => isTitle), ...ordered].flatMap(({ blocks }) => blocks);
}

/** Divides at the widest empty bands, again and again, so that a column stays under its heading. */
function cut(shapes: PlacedShape[], depth: number): PlacedShape[] {
  if (shapes.length < 2) return shapes;
  const [columns, rows] = [bandsOf(shapes, 0), bandsOf(shapes, 1)];
  if (depth === MAX_DEPTH) return rows.flatMap((row) => row.shapes);
  if (rows.length === 1 && columns.length === 1) {
    // One shape behind the others, such as a picture that fills the slide, hides the bands between them.
    return [...shapes.slice(0, 1), ...cut(shapes.slice(1), depth + 1)];
  }
  const widest = (bands: Band[]): number => bands.reduce((most, { gap }) => Math.max(most, gap), 0);
  // Labels with their values beside them.
  const isTable = rows.length > columns.length && rows.every((row) => row.shapes.length === columns.length);
  const bands =
    columns.length === 1 || isTable || (rows.length > 1 && widest(rows) >= widest(columns)) ? rows : columns;
  const least =
    isTable || columns.length === shapes.length || rows.length === shapes.length ? 0 : widest(bands) * SIMILAR_GAP;
  const groups: PlacedShape[][][] = [];
  for (const band of bands) {
    if (groups.length === 0 || band.gap >= least) groups.push([]);
    groups.at(-1)?.push(band.shapes);
  }
  return groups.flatMap((group) => cut(group.flat(), depth + 1));
}

interface Band {
  shapes: PlacedShape[];
  /** From the band before it. */
  gap: number;
}

function bandsOf(shapes: PlacedShape[], axis: 0 | 1): Band[] {
  const spans = shapes.map((shape) => {
    const [start, end] = shape.box?.[axis] ?? [0, 0];
    return { shape, start, end, margin: (end - start) * MARGIN };
  });
  const bands: Band[] = [];
  let [edge, innerEdge] = [Number.NEGATIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const { shape, start, end, margin } of spans.sort((a, b) => a.start - b.start)) {
    if (start >= innerEdge) bands.push({ shapes: [], gap: bands.length > 0 ? Math.max(start - edge, 0) : 0 });
    bands.at(-1)?.shapes.push(shape);
    [edge, innerEdge] = [Math.max(edge, end), Math.max(innerEdge, end - margin)];
  }
  return bands;
}
