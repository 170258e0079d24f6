import { longSide } from '../../../capacity/image-size.js';
import { type OpenPage, readFloats, withMemory } from '../engine.js';
import { type Box, groupBy, holds, hull, type Point } from '../layout/geometry.js';
import type { Glyph } from '../layout/glyph.js';
import { type Colour, colourOf, type Drawing, type Shape } from './drawing.js';
import { MIN_CONTRAST, PagePicture } from './page-picture.js';

const STROKE_ONLY = [1, 5];
const FILL_AND_STROKE = [2, 6];
const UNPAINTED = [3, 7];
/** On a letter page, in points. */
const MIN_LEGIBLE_SIZE = 2;
const LETTER_HEIGHT = 792;
const PAPER: Colour = [255, 255, 255, 255];
const MAX_BACKDROPS = 500;

/** `doubtful` text is hidden if the drawn page shows nothing in its place. */
type Verdict = 'visible' | 'hidden' | 'doubtful' | 'unpainted';

export interface Visibility {
  /** The glyphs that a reader of the page would not see. */
  hidden: Set<Glyph>;
  /** The page is a scan with its words laid invisibly over it. Those are its text, and are not `hidden`. */
  hasOcrLayer: boolean;
}

export function visibilityOf(open: OpenPage, glyphs: Glyph[], drawing: Drawing): Visibility {
  const { pdfium, page } = open;
  const edges = readFloats<Box>(pdfium, 4, (at) => pdfium.FPDF_GetPageBoundingBox(page, at));
  if (!edges) return { hidden: new Set(), hasOcrLayer: false };
  const bounds = hull([edges.slice(0, 2), edges.slice(2)] as Point[]);
  const minSize = MIN_LEGIBLE_SIZE * Math.min(1, longSide(open) / LETTER_HEIGHT);
  const hidden = new Set(glyphs.filter(({ x, y, size }) => size < minSize || !holds(bounds, x, y, size / 2)));

  const backdrops = drawing.shapes.filter(isBackdrop);
  const objects = [...groupBy(glyphs, ({ object }) => object)].map(([object, own]) => {
    const { x, y } = own[own.length >> 1] as Glyph;
    const around = backdrops.length > MAX_BACKDROPS ? undefined : backdrops.filter(({ box }) => holds(box, x, y));
    return { own, around, verdict: judge(open, object, drawing.textDepths.get(object) ?? 0, around) };
  });
  const unpainted = objects.reduce((sum, { own, verdict }) => sum + (verdict === 'unpainted' ? own.length : 0), 0);
  const isScan = unpainted * 2 > glyphs.length;
  let picture: PagePicture | undefined;
  for (const { own, around, verdict } of objects) {
    if (verdict === 'visible') continue;
    const isOnImage = around?.some(({ kind }) => kind === 'image') ?? true;
    if (verdict === 'unpainted' && isScan && isOnImage) continue;
    if (verdict === 'doubtful' || (verdict === 'unpainted' && (isOnImage || (isScan && backdrops.length > 0)))) {
      picture ??= new PagePicture(open, bounds);
      if (!picture.isBlankAt(own)) continue;
    }
    for (const glyph of own) hidden.add(glyph);
  }
  return { hidden, hasOcrLayer: isScan && hidden.size * 2 < glyphs.length };
}

const isBackdrop = ({ kind, fill, isStroked, box }: Shape): boolean =>
  (kind !== 'path' || isStroked || fill !== undefined) && Math.min(box[2] - box[0], box[3] - box[1]) > 3;

/** `around` holds the shapes at the text's place, in the order of painting, unless the page has too many to search. */
function judge(open: OpenPage, object: number, depth: number, around: Shape[] | undefined): Verdict {
  const mode = open.pdfium.FPDFTextObj_GetTextRenderMode(object);
  const ink = colourOf(open, object, STROKE_ONLY.includes(mode) ? 'Stroke' : 'Fill');
  const isOutlined = FILL_AND_STROKE.includes(mode);
  if (UNPAINTED.includes(mode) || (ink && ink[3] < MIN_CONTRAST / 2 && !isOutlined)) return 'unpainted';
  if (!ink) return 'visible';
  if (isOnOptionalLayer(open, object)) return 'doubtful';
  const isWhite = areAlike(ink, PAPER);
  if (!around) return isWhite ? 'doubtful' : 'visible';
  if (around.length === 0 && isWhite) return isOutlined ? 'doubtful' : 'hidden';
  const solid = around.filter(({ kind, fill }) => kind !== 'path' || fill);
  if ((solid.at(-1)?.depth ?? 0) > depth) return 'doubtful';
  return areAlike(ink, solid.at(-1)?.fill ?? PAPER) ? 'doubtful' : 'visible';
}

const areAlike = (a: Colour, b: Colour): boolean =>
  Math.max(Math.abs(a[0] - b[0]), Math.abs(a[1] - b[1]), Math.abs(a[2] - b[2])) < MIN_CONTRAST;

/** Such a layer may be switched off. */
function isOnOptionalLayer({ pdfium }: OpenPage, object: number): boolean {
  for (let index = pdfium.FPDFPageObj_CountMarks(object) - 1; index >= 0; index--) {
    const isLayer = withMemory(pdfium, 12, (at, view) => {
      view().fill(0);
      pdfium.FPDFPageObjMark_GetName(pdfium.FPDFPageObj_GetMark(object, index), at, 8, at + 8);
      return view().toString('utf16le', 0, 6) === 'OC\0';
    });
    if (isLayer) return true;
  }
  return false;
}
