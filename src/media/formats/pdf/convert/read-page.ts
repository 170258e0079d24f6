import type { PDFiumDocument } from '@hyzyla/pdfium';
import { type OpenPage, withMemory, withPage } from '../engine.js';
import { readAnnotations } from './annotations.js';
import { artworkShare } from './artwork.js';

/** More of a page than a logo takes. */
const FIGURE_SHARE = 0.025;
const SCAN_SHARE = 0.5;
/** A scan may have this much real text: a page number, or the scanner's stamp. */
const STAMP_LENGTH = 100;
const GARBLED_SHARE = 0.3;
const SAMPLED_CHARACTERS = 50;
const NO_CHARACTER = /[^\P{Cc}\t\n]|[\p{Co}\p{Cs}\ufffd\uffff]/gu;

export interface PageContent {
  /** Counted from 1. */
  number: number;
  text: string;
  /**
   * What the text leaves out. `scan`: the words themselves, for the text layer is missing or cannot be trusted.
   * `figure`: pictures, charts or markings. `damaged`: everything, for the page does not open.
   */
  gap?: 'scan' | 'figure' | 'damaged';
  /** The share of the page under pictures and drawings. */
  artwork: number;
}

export function readPage(document: PDFiumDocument, number: number): PageContent {
  const content = withPage(document, number, (open): PageContent => {
    const layer = readTextLayer(open);
    const { lines, drawn } = readAnnotations(open);
    const artwork = artworkShare(open);
    const text = [layer.text, ...lines].filter(Boolean).join('\n');
    const wordless = layer.text ? layer.text.length < STAMP_LENGTH && artwork > SCAN_SHARE : artwork > 0;
    if (layer.garbled || wordless) return { number, text, artwork, gap: 'scan' };
    const onlyBoxes = !layer.text && open.pdfium._FPDFPage_CountObjects(open.page) > 1;
    return { number, text, artwork, gap: drawn || onlyBoxes || artwork >= FIGURE_SHARE ? 'figure' : undefined };
  });
  return content ?? { number, text: '', artwork: 0, gap: 'damaged' };
}

function readTextLayer({ pdfium, page }: OpenPage): { text: string; garbled: boolean } {
  const layer = pdfium._FPDFText_LoadPage(page);
  try {
    const count = pdfium._FPDFText_CountChars(layer);
    if (count <= 0) return { text: '', garbled: false };
    const raw = withMemory(pdfium, (count + 1) * 4, (address, view) => {
      const written = pdfium._FPDFText_GetText(layer, 0, count, address);
      return view().toString('utf16le', 0, Math.max(written - 1, 0) * 2);
    });
    // pdfium joins a line that ends in a hyphen to the next, and marks the place.
    const lines = raw.replace(/\r\n?/g, '\n').replaceAll('\ufffe', '-\n');
    const text = lines.replace(NO_CHARACTER, '\ufffd').trim();
    const unknown = text.split('\ufffd').length - 1;
    if (unknown > text.replace(/\s/g, '').length * GARBLED_SHARE) return { text: '', garbled: true };

    // A font with no map to Unicode gives its own codes, which are the right letters only in some files.
    const samples = Math.min(count, SAMPLED_CHARACTERS);
    let unmapped = 0;
    for (let index = 0; index < samples; index++) {
      if (pdfium._FPDFText_HasUnicodeMapError(layer, Math.floor((index * count) / samples)) === 1) unmapped++;
    }
    return { text, garbled: unmapped > samples * GARBLED_SHARE };
  } finally {
    pdfium._FPDFText_ClosePage(layer);
  }
}
