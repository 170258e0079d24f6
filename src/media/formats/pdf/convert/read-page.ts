import type { PDFiumDocument } from '@hyzyla/pdfium';
import { type OpenPage, withPage } from '../engine.js';
import { layOut } from '../layout/page-layout.js';
import { anchor } from './anchors.js';
import { readAnnotations } from './annotations.js';
import { artworkShare } from './artwork.js';
import { readDrawing } from './drawing.js';
import { hasDrawnMarks } from './drawn-marks.js';
import { visibilityOf } from './hidden-text.js';
import { readTextLayer } from './text-layer.js';

/** More of a page than a logo takes. */
const FIGURE_SHARE = 0.025;
const SCAN_SHARE = 0.5;
/** A scan may have this many glyphs of real text: a page number, or the scanner's stamp. */
const STAMP_LENGTH = 100;
const GARBLED_SHARE = 0.3;

/** What a page's text may leave out, from the most to the least in need of the page's picture. */
export const GAPS = [
  /** The words themselves, for the text layer is missing or cannot be trusted. */
  'scan',
  /** Check boxes, ticks and crosses that are only drawn. */
  'marks',
  /** Pictures, charts or markings. */
  'figure',
  /** Which column some values of a table are in. */
  'table',
  /** Some glyphs, for which the file names no character. */
  'characters',
  /** Everything, for the page does not open. */
  'damaged',
] as const;
export type Gap = (typeof GAPS)[number];

export interface PageContent {
  /** Counted from 1. */
  number: number;
  text: string;
  /** In the order of `GAPS`. */
  gaps: Gap[];
  /** The share of the page under pictures and drawings. */
  artwork: number;
  /** Images cover much of the page, and its text layer does not say what is written in them. */
  isMostlyImage?: boolean;
  hasHiddenText?: boolean;
}

export function readPage(document: PDFiumDocument, number: number): PageContent {
  const content = withPage(document, number, (open) => ({ number, ...readOpenPage(open) }));
  return content ?? { number, text: '', artwork: 0, gaps: ['damaged'] };
}

function readOpenPage(open: OpenPage): Omit<PageContent, 'number'> {
  const layer = readTextLayer(open);
  const drawing = readDrawing(open);
  const { annotations, drawn } = readAnnotations(open);
  const artwork = artworkShare(drawing.shapes, open);
  const isUnreadable = layer.unknown > layer.glyphs.length * GARBLED_SHARE;
  const glyphs = isUnreadable ? [] : layer.glyphs;
  const { hidden, hasOcrLayer } = visibilityOf(open, glyphs, drawing);
  const shown = glyphs.filter((glyph) => !hidden.has(glyph));
  const count = shown.length;
  const isWordless = count > 0 ? count < STAMP_LENGTH && artwork > SCAN_SHARE && !hasOcrLayer : artwork > 0;
  const isScan = isWordless || layer.unknown + layer.guessed > layer.glyphs.length * GARBLED_SHARE;
  const isFigure = drawn || artwork >= FIGURE_SHARE || (count === 0 && drawing.shapes.length > 1);
  const hasMarks = hasDrawnMarks(drawing.shapes, shown, artwork >= FIGURE_SHARE);

  const unplaced = anchor(
    annotations.filter(({ kind }) => kind !== 'hidden'),
    shown,
  );
  const layout = layOut(shown, drawing.strokes);
  const hiddenText = [
    layOut(
      glyphs.filter((glyph) => hidden.has(glyph)),
      [],
    ).text,
    ...annotations.filter(({ kind }) => kind === 'hidden').map(({ text }) => text),
  ].filter(Boolean);
  let text = [layout.text, ...unplaced, ...hiddenText.map((each) => `[hidden: ${each}]`)].filter(Boolean).join('\n');
  const missing = isUnreadable ? [] : layer.inventory.missingFrom(text);
  if (missing.length > 0) text += `\n[Also on this page, in no known place: ${missing.join(' ').toWellFormed()}]`;

  const found: Partial<Record<Gap, boolean>> = isScan
    ? { scan: true }
    : {
        marks: hasMarks,
        figure: isFigure,
        table: layout.hasDoubtfulTable,
        characters: layer.unknown + layer.guessed > 0,
      };
  const images = drawing.shapes.filter(({ kind }) => kind === 'image');
  return {
    text,
    gaps: GAPS.filter((gap) => found[gap]),
    artwork,
    isMostlyImage: !hasOcrLayer && count < STAMP_LENGTH * 10 && artworkShare(images, open) > SCAN_SHARE / 2,
    hasHiddenText: hiddenText.length > 0,
  };
}
