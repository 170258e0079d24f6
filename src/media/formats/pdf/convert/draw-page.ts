import type { Size } from '../../../capacity/image-tokens.js';
import { type OpenPage, withMemory } from '../engine.js';

const THREE_CHANNELS = 2;
const WHITE = 0xffffffff;
const WITH_ANNOTATIONS = 0x01;
const RED_FIRST = 0x10;

export type Pixels = Size & { data: Buffer; channels: 3 };

export function drawPage({ pdfium, page, form }: OpenPage, { width, height }: Size): Pixels {
  return withMemory(pdfium, width * height * 3, (address, view) => {
    const bitmap = pdfium.FPDFBitmap_CreateEx(width, height, THREE_CHANNELS, address, width * 3);
    const placement = [0, 0, width, height, 0, WITH_ANNOTATIONS | RED_FIRST];
    pdfium.FPDFBitmap_FillRect(bitmap, 0, 0, width, height, WHITE);
    pdfium.FPDF_RenderPageBitmap(bitmap, page, ...placement);
    if (form) pdfium.FPDF_FFLDraw(form, bitmap, page, ...placement);
    pdfium.FPDFBitmap_Destroy(bitmap);
    return { data: Buffer.from(view()), width, height, channels: 3 };
  });
}
