import type { PDFiumDocument } from '@hyzyla/pdfium';
import { GatewayError } from '../../../../core/errors.js';
import { area, fitSize, longSide } from '../../../capacity/image-size.js';
import { type Size, scaled } from '../../../capacity/image-tokens.js';
import type { ImageLimits, PictureBudget } from '../../../capacity/picture-budget.js';
import type { FilePiece } from '../../../run/piece.js';
import { fitPicture } from '../../image/convert/fit-picture.js';
import { withPage } from '../engine.js';
import { drawPage } from './draw-page.js';
import type { PageContent } from './read-page.js';

const DOTS_PER_INCH = { viewing: 150, ocr: 300 };
/** Some scanners give a page a box the size of a stamp, and others one the size of a wall. */
const MIN_LONG_SIDE = 1000;
const MAX_LONG_SIDE = 16_000;
const MAX_PIXELS = 12_000_000;
const PHOTO_SHARE = 0.3;

export function renderPage(document: PDFiumDocument, page: PageContent, budget: PictureBudget): Promise<FilePiece> {
  const { limits, purpose = 'viewing' } = budget;
  const pixels = withPage(document, page.number, (open) =>
    drawPage(open, sizeFor(open, limits, DOTS_PER_INCH[purpose])),
  );
  if (!pixels) throw new GatewayError('invalid_media', `Page ${page.number} of the PDF is corrupt. Export it again.`);
  return fitPicture(pixels, limits, page.artwork > PHOTO_SHARE ? 'photo' : 'graphic');
}

function sizeFor(points: Size, limits: ImageLimits, dotsPerInch: number): Size {
  const scale = Math.min(
    Math.max(dotsPerInch / 72, MIN_LONG_SIDE / longSide(points)),
    MAX_LONG_SIDE / longSide(points),
    Math.sqrt(MAX_PIXELS / area(points)),
  );
  const wanted = scaled(points, scale);
  const fitted = fitSize(wanted, limits);
  // A thin strip is padded later, not stretched here.
  const padded = Math.abs(fitted.width / wanted.width - fitted.height / wanted.height) > 0.01;
  return padded ? scaled(wanted, longSide(fitted) / longSide(wanted)) : fitted;
}
