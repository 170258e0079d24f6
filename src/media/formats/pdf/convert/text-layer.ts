import { isSymbolFont, mapSymbolText } from '../../markup/symbol-fonts.js';
import { type OpenPage, readString, withMemory } from '../engine.js';
import { type Matrix, readingSpace } from '../layout/geometry.js';
import type { Glyph } from '../layout/glyph.js';
import { ligatureInOrder, RIGHT_TO_LEFT } from '../layout/right-to-left.js';
import { turnVerticalWriting } from '../layout/vertical-writing.js';
import { Inventory } from './inventory.js';

/** pdfium's stand-in for a hyphen at the end of a line. */
const LINE_END_HYPHEN = 2;
const SOFT_HYPHEN = 0xad;
const NO_CHARACTER = /[\p{Cc}\p{Co}\ufffd-\uffff]/u;
/** In degrees. The text layer of a skewed scan is still level. */
const SKEW = 5;

export interface TextLayer {
  /** In the order of drawing. */
  glyphs: Glyph[];
  /** How many glyphs stand for no character, and are given as U+FFFD. */
  unknown: number;
  /** How many are given as their font's own code, for want of a map to Unicode. That is right only in some files. */
  guessed: number;
  inventory: Inventory;
}

/** What the glyphs of one text object share. */
interface Style {
  object: number;
  size: number;
  angle: number;
  space: Matrix;
  symbolFont?: string;
}

export function readTextLayer(open: OpenPage): TextLayer {
  const { pdfium, page } = open;
  const layer = pdfium.FPDFText_LoadPage(page);
  try {
    return withMemory(pdfium, 32, (scratch) => new LayerReader(open, layer, scratch).read());
  } finally {
    pdfium.FPDFText_ClosePage(layer);
  }
}

class LayerReader {
  private readonly result: TextLayer;
  private readonly symbolFonts = new Map<number, string | undefined>();
  private floats = new Float32Array();
  private doubles = new Float64Array();

  constructor(
    private readonly open: OpenPage,
    private readonly layer: number,
    private readonly scratch: number,
  ) {
    this.result = { glyphs: [], unknown: 0, guessed: 0, inventory: new Inventory(open.pdfium, layer) };
  }

  read(): TextLayer {
    const { layer, result } = this;
    const { pdfium } = this.open;
    const count = pdfium.FPDFText_CountChars(layer);
    let space: Glyph['space'] = 'none';
    let style: Style | undefined;
    for (let index = 0; index < count; index++) {
      const code = pdfium.FPDFText_GetUnicode(layer, index) >>> 0;
      if (isSpace(code) && (code === 32 || pdfium.FPDFText_HasUnicodeMapError(layer, index) !== 1)) {
        if (space !== 'written') space = pdfium.FPDFText_IsGenerated(layer, index) ? 'inferred' : 'written';
        continue;
      }
      const object = pdfium.FPDFText_GetTextObject(layer, index);
      if (style?.object !== object) style = this.styleAt(index, object);
      this.add(index, this.textOf(index, code, style), style, space);
      space = 'none';
    }
    for (const glyph of result.glyphs) {
      if (glyph.text.length > 1)
        glyph.text = (glyph.isRightToLeft ? ligatureInOrder(glyph.text) : glyph.text).toWellFormed();
      else if (glyph.text >= '\ud800') glyph.text = glyph.text.toWellFormed();
    }
    turnVerticalWriting(result.glyphs);
    return result;
  }

  private textOf(index: number, code: number, { symbolFont }: Style): string {
    const isUnmapped = this.open.pdfium.FPDFText_HasUnicodeMapError(this.layer, index) === 1;
    if ((code === LINE_END_HYPHEN || code === SOFT_HYPHEN) && !isUnmapped) return '-';
    let text = code > 0x10ffff ? '\ufffd' : String.fromCodePoint(code);
    // Symbol fonts have no Latin letters, so such a code is the font's own.
    if (symbolFont && (isUnmapped || /[A-Za-z\uf020-\uf0ff]/.test(text) || (code < 256 && symbolFont !== 'Symbol'))) {
      this.result.inventory.strikeOff(text);
      text = mapSymbolText(text, symbolFont);
    } else if (isUnmapped && !NO_CHARACTER.test(text)) this.result.guessed++;
    if ((code > 32 && code < 127) || !NO_CHARACTER.test(text)) return text;
    this.result.unknown++;
    return '\ufffd';
  }

  private add(order: number, text: string, style: Style, space: Glyph['space']): void {
    const { pdfium } = this.open;
    const { scratch, layer } = this;
    pdfium.FPDFText_GetLooseCharBox(layer, order, scratch);
    pdfium.FPDFText_GetCharOrigin(layer, order, scratch + 16, scratch + 24);
    this.renewViews();
    const { floats, doubles } = this;
    const [cos, sin] = style.space;
    const x = ((floats[0] as number) + (floats[2] as number)) / 2;
    const y = ((floats[1] as number) + (floats[3] as number)) / 2;
    const start = (doubles[0] as number) * cos + (doubles[1] as number) * sin;
    const baseline = (doubles[0] as number) * sin - (doubles[1] as number) * cos;
    // The box is level with the page whatever the angle, but its centre is the glyph's.
    const end = 2 * (x * cos + y * sin) - start;
    const [left, right] = [Math.min(start, end), Math.max(start, end)];
    const isRightToLeft = text >= '\u0590' && RIGHT_TO_LEFT.test(text);
    const { object, size, angle } = style;
    const last = this.result.glyphs.at(-1);
    // The characters of a ligature come one by one, from the same place.
    if (last?.object === object && last.left === left && last.baseline === baseline) {
      last.text += space === 'none' ? text : ` ${text}`;
      last.right = Math.max(last.right, right);
      last.order = order;
      last.isRightToLeft ||= isRightToLeft;
    } else if (Number.isFinite(left + right + baseline)) {
      this.result.glyphs.push({ text, left, right, baseline, size, angle, x, y, order, object, space, isRightToLeft });
    }
  }

  private styleAt(index: number, object: number): Style {
    const { pdfium } = this.open;
    pdfium.FPDFText_GetMatrix(this.layer, index, this.scratch);
    this.renewViews();
    const [a = 1, b = 0, c = 0, d = 1] = this.floats;
    const fontSize = pdfium.FPDFText_GetFontSize(this.layer, index);
    const degrees = (Math.atan2(b, a) * 180) / Math.PI + (fontSize < 0 ? 540 : 360);
    const square = Math.round(degrees / 90) * 90;
    const angle = (Math.abs(degrees - square) < SKEW ? square : Math.round(degrees)) % 360 || 0;
    let size = Math.abs((fontSize * (a * d - b * c)) / Math.hypot(a, b)) || 0.01;
    // A Type 3 font has a scale of its own, so its stated size may mean nothing.
    pdfium.FPDFText_GetLooseCharBox(this.layer, index, this.scratch);
    this.renewViews();
    const [left = 0, top = 0, right = 0, bottom = 0] = this.floats;
    const extent = Math.max(right - left, top - bottom);
    if (extent > size * 4 && size < 2) size = extent * 1.4;
    return { object, size, angle, space: readingSpace(angle), symbolFont: this.symbolFontOf(object) };
  }

  private symbolFontOf(object: number): string | undefined {
    const { pdfium } = this.open;
    const font = pdfium.FPDFTextObj_GetFont(object);
    if (!this.symbolFonts.has(font)) {
      const full = readString(
        pdfium,
        (address, bytes) => pdfium.FPDFFont_GetBaseFontName(font, address, bytes),
        'utf8',
      );
      const name = full.replace(/^[A-Z]{6}\+/, '').replace(/(MT)?([,-]\D*)?$/, '');
      this.symbolFonts.set(font, isSymbolFont(name) ? name : undefined);
    }
    return this.symbolFonts.get(font);
  }

  /** A view is emptied when the engine's memory grows. */
  private renewViews(): void {
    if (this.floats.length > 0) return;
    const { buffer } = this.open.pdfium.memory;
    this.floats = new Float32Array(buffer, this.scratch, 4);
    this.doubles = new Float64Array(buffer, this.scratch + 16, 2);
  }
}

const isSpace = (code: number): boolean =>
  code === 32 || (code >= 9 && code <= 13) || code === 0xa0 || (code >= 0x2000 && code <= 0x200a) || code === 0x3000;
