import sharp, { type OverlayOptions } from 'sharp';
import { GatewayError } from '../../../../core/errors.js';
import { fitSize, longSide } from '../../../capacity/image-size.js';
import { type Size, scaled } from '../../../capacity/image-tokens.js';
import type { ImageLimits } from '../../../capacity/picture-budget.js';
import { DIGIT_ROWS, drawNumber } from './digits.js';
import { backdropFor, draw, fromPixels, type Picture, type Pixels, rawPicture, toPixels } from './pixels.js';

export interface Grid {
  sheet: Size;
  columns: number;
  cell: Size;
  /** What a cell has left for its picture, under its number. */
  room: Size;
  dot: number;
}

const GAP = 4;
const [SMALL_DOT, LARGE_DOT] = [2, 3];
const LARGE_CELL = 300;
const MIN_CELL_WIDTH = 64;
const MIN_ROOM = 16;
const BACKGROUND = '#808080';

const labelHeight = (dot: number): number => (DIGIT_ROWS + 2) * dot;

/** The size of a picture in a cell. None is enlarged. */
export function sizeIn({ room }: Grid, size: Size): Size {
  return scaled(size, Math.min(1, room.width / size.width, room.height / size.height));
}

/** The arrangement that shows the pictures largest, and of equals the squarest. */
export function layOut(sizes: Size[], limits: ImageLimits): Grid {
  const alone = sizes.map((size) => fitSize(size, limits));
  const width = Math.max(MIN_CELL_WIDTH, ...alone.map((size) => size.width)) + GAP;
  const height = Math.max(MIN_ROOM, ...alone.map((size) => size.height)) + labelHeight(LARGE_DOT) + GAP;
  const grids = sizes.map((_, index): Grid => {
    const columns = index + 1;
    const rows = Math.ceil(sizes.length / columns);
    const sheet = fitSize({ width: columns * width, height: rows * height }, limits);
    const cell = { width: Math.floor(sheet.width / columns), height: Math.floor(sheet.height / rows) };
    const dot = cell.height >= LARGE_CELL ? LARGE_DOT : SMALL_DOT;
    const room = { width: cell.width - GAP, height: cell.height - GAP - labelHeight(dot) };
    return { sheet, columns, cell, room, dot };
  });
  const shown = (grid: Grid): number => alone.reduce((sum, size) => sum + longSide(sizeIn(grid, size)), 0);
  return grids.sort((a, b) => shown(b) - shown(a) || longSide(a.sheet) - longSide(b.sheet))[0] as Grid;
}

/** One picture of several, numbered in reading order from `firstNumber`. */
export async function drawGrid(pictures: Picture[], limits: ImageLimits, firstNumber: number): Promise<Picture> {
  const grid = layOut(pictures, limits);
  const { sheet, columns, cell, room, dot } = grid;
  if (Math.min(room.width, room.height) < MIN_ROOM) {
    const message = `${pictures.length} images do not fit in one of ${sheet.width}x${sheet.height} pixels. Send fewer images.`;
    throw new GatewayError('media_too_large', message);
  }
  const layers: OverlayOptions[] = [];
  const place = ({ data, ...raw }: Pixels, left: number, top: number): void => {
    layers.push({ input: data, raw, left, top });
  };
  for (const [index, picture] of pictures.entries()) {
    const left = (index % columns) * cell.width + GAP / 2;
    const top = Math.floor(index / columns) * cell.height + GAP / 2;
    const pixels = await draw(picture, sizeIn(grid, picture));
    place(drawNumber(firstNumber + index, dot), left, top);
    place(
      await toPixels(fromPixels(pixels).flatten({ background: backdropFor(pixels) })),
      left,
      top + labelHeight(dot),
    );
  }
  const canvas = sharp({ create: { ...sheet, channels: 3, background: BACKGROUND } });
  return rawPicture(await toPixels(canvas.composite(layers)));
}
