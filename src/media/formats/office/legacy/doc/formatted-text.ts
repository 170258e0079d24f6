import { isSymbolFont, mapSymbolText } from '../../markup/symbol-fonts.js';
import { decode } from '../text/code-pages.js';
import type { Collector } from '../text/collector.js';
import { spanFrom } from '../text/spans.js';
import { type Format, MIN_SHIFT } from '../text/story.js';
import { characterFormats, type Formatted, paragraphFormats } from './format-pages.js';
import { type Piece, piecesOf, undecodedText, wholePiece } from './pieces.js';
import { numberOf, over, type Properties } from './properties.js';
import { type Font, fontsOf, stylesOf } from './styles.js';
import type { WordFile } from './word-file.js';

const [RAISED, LOWERED] = [1, 2];

/** A document's characters, and the properties of each. */
export class FormattedText {
  /** One code unit for each position. Only its control characters can be read without `decoded`. */
  readonly units: string;
  private readonly pieces: Piece[];
  private readonly characters: Formatted[];
  private readonly paragraphs: Formatted[];
  private readonly styles: Properties[];
  private readonly fonts: Font[];
  private readonly authors: string[];

  constructor(
    private readonly file: WordFile,
    collector: Collector,
  ) {
    const pieces = piecesOf(file);
    if (!pieces && !file.isOld)
      collector.omissions.add('the index of the text is damaged, so some of it may be missing or out of order');
    this.pieces = pieces ?? [wholePiece(file)];
    this.units = undecodedText(file, this.pieces);
    if (this.units.length < file.stories.headerBoxes.end)
      collector.omissions.add('the file is damaged, and the end of its text is missing');
    const format = <T>(read: (file: WordFile) => T[]): T[] =>
      collector.unlessDamaged('some of the formatting, which may mark text as deleted or hidden,', () => read(file));
    this.characters = format(characterFormats);
    this.paragraphs = format(paragraphFormats);
    this.styles = format(stylesOf);
    this.fonts = format(fontsOf);
    this.authors = file.strings(file.table('changeAuthors').subarray(file.isOld ? 2 : 6));
  }

  /** The properties of the paragraph that a character is in, and whether it is the last that has them. */
  paragraphAt(position: number): { properties: Properties; style: Properties; isLast: boolean } {
    const { piece, own, end } = this.lookUp(this.paragraphs, position);
    const style = this.styles[numberOf(piece.properties.style ?? own.style)] ?? {};
    return { properties: { ...style, ...own, ...piece.properties }, style, isLast: end === position + 1 };
  }

  /** A character's properties, and the position up to which its neighbours share them. */
  runAt(position: number, paragraphStyle: Properties): { properties: Properties; end: number } {
    const { piece, own, end } = this.lookUp(this.characters, position);
    const all = { ...own, ...piece.properties };
    const style = all.characterStyle
      ? { ...paragraphStyle, ...this.styles[numberOf(all.characterStyle)] }
      : paragraphStyle;
    return { properties: over(style, all), end };
  }

  /** The text of a part of one run. */
  decoded(start: number, end: number, { font: id, symbol, isSpecial }: Properties): string {
    const units = this.units.slice(start, end);
    if (symbol && symbol.length > 2 && (numberOf(isSpecial) || /^\(+$/.test(units))) {
      const sign = String.fromCharCode(numberOf(symbol.subarray(2)));
      return mapSymbolText(sign, this.fonts[symbol.readUInt16LE(0)]?.name).repeat(units.length);
    }
    const font = id && this.fonts[numberOf(id)];
    const isWide = spanFrom(this.pieces, start)?.width === 2;
    if (isWide && !this.file.isOld)
      return units.replace(/[!-~\uf020-\uf0ff]+/g, (signs) => mapSymbolText(signs, font?.name));
    if (isSymbolFont(font?.name)) return mapSymbolText(units, font?.name);
    // The East Asian Word 95 keeps both bytes of a character in one unit.
    const bytes = isWide ? Buffer.from(units, 'utf16le').swap16().filter(Boolean) : Buffer.from(units, 'latin1');
    return decode(Buffer.from(bytes), font?.codePage ?? this.file.codePage);
  }

  formatOf(properties: Properties): Format {
    const is = (name: keyof Properties): boolean => (numberOf(properties[name]) & 1) === 1;
    const position = numberOf(properties.position);
    const shift = properties.shift?.length === 2 ? properties.shift.readInt16LE(0) : 0;
    const author = (id: Buffer | undefined): string | undefined => id && this.authors[numberOf(id)];
    const inserted = is('inserted') ? ({ kind: 'inserted', author: author(properties.author) } as const) : undefined;
    return {
      bold: is('bold'),
      italic: is('italic'),
      strike: is('strike') || is('doubleStrike'),
      hidden: is('hidden'),
      raised: position === RAISED || shift >= MIN_SHIFT,
      lowered: position === LOWERED || shift <= -MIN_SHIFT,
      change: is('deleted') ? { kind: 'deleted', author: author(properties.deleter ?? properties.author) } : inserted,
    };
  }

  private lookUp(formats: Formatted[], position: number): { piece: Piece; own: Properties; end: number } {
    const piece = spanFrom(this.pieces, position) as Piece;
    const offset = piece.offset + (position - piece.start) * piece.width;
    const format = spanFrom(formats, offset);
    const applies = format && format.start <= offset;
    const until = applies ? format.end : (format?.start ?? Infinity);
    return {
      piece,
      own: applies ? format.properties : {},
      end: Math.min(piece.end, position + Math.ceil((until - offset) / piece.width)),
    };
  }
}
