import type { PDFiumDocument } from '@hyzyla/pdfium';
import { GatewayError } from '../../../../core/errors.js';
import { area, fitSize, longSide } from '../../../capacity/image-size.js';
import { type Size, scaled } from '../../../capacity/image-tokens.js';
import type { ImageLimits } from '../../../capacity/picture-budget.js';
import type { FilePiece } from '../../../run/piece.js';
import { fitPicture } from '../../image/convert/fit-picture.js';
import { type OpenPage, withMemory, withPage } from '../engine.js';
import type { PageContent } from './read-page.js';

const PIXELS_PER_POINT = 150 / 72;
/** Some scanners give a page a box the size of a stamp, and others one the size of a wall. */
const MIN_LONG_SIDE = 1000;
const MAX_LONG_SIDE = 16_000;
const MAX_PIXELS = 12_000_000;
const PHOTO_SHARE = 0.3;
const THREE_CHANNELS = 2;
const WHITE = 0xffffffff;
const WITH_ANNOTATIONS = 0x01;
const RED_FIRST = 0x10;

export function renderPage(document: PDFiumDocument, page: PageContent, limits: ImageLimits): Promise<FilePiece> {
  const pixels = withPage(document, page.number, (open) => draw(open, sizeFor(open, limits)));
  if (!pixels) throw new GatewayError('invalid_media', `Page ${page.number} of the PDF is corrupt. Export it again.`);
  return fitPicture(pixels, limits, page.artwork > PHOTO_SHARE ? 'photo' : 'graphic');
}

function sizeFor(points: Size, limits: ImageLimits): Size {
  const scale = Math.min(
    Math.max(PIXELS_PER_POINT, MIN_LONG_SIDE / longSide(points)),
    MAX_LONG_SIDE / longSide(points),
    Math.sqrt(MAX_PIXELS / area(points)),
  );
  const wanted = scaled(points, scale);
  const fitted = fitSize(wanted, limits);
  // A thin strip is padded later, not stretched here.
  const padded = Math.abs(fitted.width / wanted.width - fitted.height / wanted.height) > 0.01;
  return padded ? scaled(wanted, longSide(fitted) / longSide(wanted)) : fitted;
}

function draw({ pdfium, page, form }: OpenPage, { width, height }: Size): Size & { data: Buffer; channels: 3 } {
  return withMemory(pdfium, width * height * 3, (address, view) => {
    const bitmap = pdfium._FPDFBitmap_CreateEx(width, height, THREE_CHANNELS, address, width * 3);
    const placement = [0, 0, width, height, 0, WITH_ANNOTATIONS | RED_FIRST];
    pdfium._FPDFBitmap_FillRect(bitmap, 0, 0, width, height, WHITE);
    pdfium._FPDF_RenderPageBitmap(bitmap, page, ...placement);
    if (form) pdfium._FPDF_FFLDraw(form, bitmap, page, ...placement);
    pdfium._FPDFBitmap_Destroy(bitmap);
    return { data: Buffer.from(view()), width, height, channels: 3 };
  });
}
