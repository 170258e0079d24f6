import { longSide } from '../../../capacity/image-size.js';
import { scaled } from '../../../capacity/image-tokens.js';
import type { OpenPage } from '../engine.js';
import { type Box, hull, type Point } from '../layout/geometry.js';
import type { Glyph } from '../layout/glyph.js';
import { drawPage, type Pixels } from './draw-page.js';

/** Of 255, in the channel that differs most. */
export const MIN_CONTRAST = 16;
const CHECK_SIDE = 1200;
/** How many times over the page's pixels may be looked at. */
const CHECK_PASSES = 8;

/** The page as it is drawn, which settles whether text can be seen. */
export class PagePicture {
  private readonly pixels: Pixels;
  private readonly turns: number;
  private pixelsLeft: number;

  constructor(
    open: OpenPage,
    private readonly bounds: Box,
  ) {
    this.pixels = drawPage(open, scaled(open, CHECK_SIDE / longSide(open)));
    this.turns = open.pdfium.FPDFPage_GetRotation(open.page);
    this.pixelsLeft = this.pixels.width * this.pixels.height * CHECK_PASSES;
  }

  /** A lone full stop or dash may miss the pixels that are looked at, so only letters and digits are judged. */
  isBlankAt(glyphs: Glyph[]): boolean {
    const letters = glyphs.filter(({ text }) => /[\p{L}\p{N}]/u.test(text));
    return letters.length > 0 && letters.every((glyph) => this.isEvenAround(glyph));
  }

  private isEvenAround({ x, y, size, ...span }: Glyph): boolean {
    const { data, width, height } = this.pixels;
    const reach = Math.min(size * 0.3, (span.right - span.left) * 0.35);
    const [left, top, right, bottom] = hull([this.place(x - reach, y - reach), this.place(x + reach, y + reach)]);
    const first = (top * width + left) * 3;
    for (let row = top; row <= Math.min(bottom, height - 1); row++) {
      this.pixelsLeft -= right - left + 1;
      if (this.pixelsLeft < 0) return false;
      for (let at = (row * width + left) * 3; at < (row * width + right + 1) * 3; at++) {
        if (Math.abs((data[at] as number) - (data[first + (at % 3)] as number)) >= MIN_CONTRAST) return false;
      }
    }
    return true;
  }

  private place(x: number, y: number): Point {
    const [left, bottom, right, top] = this.bounds;
    let [across, down] = [(x - left) / (right - left), (top - y) / (top - bottom)];
    for (let turn = 0; turn < this.turns; turn++) [across, down] = [1 - down, across];
    const pixel = (share: number, side: number): number => Math.min(Math.max(Math.floor(share * side), 0), side - 1);
    return [pixel(across, this.pixels.width), pixel(down, this.pixels.height)];
  }
}
