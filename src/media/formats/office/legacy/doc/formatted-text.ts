import { isSymbolFont, mapSymbolText } from '../../../markup/symbol-fonts.js';
import { symbol as signOf } from '../../word/docx/characters.js';
import type { LegacyAssembly } from '../text/assembly.js';
import { decode } from '../text/code-pages.js';
import type { Appearance } from '../text/marks.js';
import { spanFrom } from '../text/spans.js';
import { characterFormats, type Formatted, paragraphFormats } from './format-pages.js';
import { type Piece, piecesOf, undecodedText, wholePiece } from './pieces.js';
import { numberOf, over, type Properties } from './properties.js';
import { type Font, fontsOf, stylesOf } from './styles.js';
import type { WordFile } from './word-file.js';

const ALIGNMENTS = [undefined, 'superscript', 'subscript'] as const;
const WHITE = 8;
const BACKDROPS = [
  'highlight',
  'shading',
  'colouredShading',
  'paragraphShading',
  'colouredParagraphShading',
  'inTable',
] as const;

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
  private readonly hasDrawings: boolean;

  constructor(
    private readonly file: WordFile,
    assembly: LegacyAssembly,
  ) {
    const pieces = piecesOf(file);
    if (!pieces && !file.isOld) assembly.damaged('the order of the text');
    this.pieces = pieces ?? [wholePiece(file)];
    this.units = undecodedText(file, this.pieces);
    if (this.units.length < file.stories.headerBoxes.end) assembly.damaged('the end of the text');
    const format = <T>(read: (file: WordFile) => T[]): T[] =>
      assembly.optional('formatting, such as of deleted or hidden text,', () => read(file)) ?? [];
    this.characters = format(characterFormats);
    this.paragraphs = format(paragraphFormats);
    this.styles = format(stylesOf);
    this.fonts = format(fontsOf);
    this.hasDrawings = file.isOld || file.table('shapeMarks').length + file.table('headerShapeMarks').length > 0;
    this.authors = file.strings(file.table('changeAuthors').subarray(file.isOld ? 2 : 6));
  }

  /** The properties of the paragraph that a character is in, and whether it is the last that has them. */
  paragraphAt(position: number): { properties: Properties; isLast: boolean } {
    const { piece, own, end } = this.lookUp(this.paragraphs, position);
    const style = this.styles[numberOf(piece.properties.style ?? own.style)] ?? {};
    return { properties: { ...style, ...own, ...piece.properties }, isLast: end === position + 1 };
  }

  /** A character's properties, and the position up to which its neighbours share them. */
  runAt(position: number, paragraph: Properties): { properties: Properties; end: number } {
    const { piece, own, end } = this.lookUp(this.characters, position);
    const all = { ...own, ...piece.properties };
    const style = all.characterStyle ? { ...paragraph, ...this.styles[numberOf(all.characterStyle)] } : paragraph;
    return { properties: over(style, all), end };
  }

  /** The text of a part of one run. */
  decoded(start: number, end: number, { font: id, symbol, isSpecial }: Properties): string {
    const units = this.units.slice(start, end);
    if (symbol && symbol.length > 2 && (numberOf(isSpecial) || /^\(+$/.test(units))) {
      return signOf(numberOf(symbol.subarray(2, 4)), this.fonts[symbol.readUInt16LE(0)]?.name).repeat(units.length);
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

  /** `properties` are those of the run and of its paragraph. */
  appearanceOf(properties: Properties): Appearance {
    const is = (name: keyof Properties): boolean => (numberOf(properties[name]) & 1) === 1;
    const shift = properties.shift?.length === 2 ? properties.shift.readInt16LE(0) : 0;
    const author = (id: Buffer | undefined): string | undefined => id && this.authors[numberOf(id)];
    const inserted = is('inserted') ? ({ kind: 'inserted', author: author(properties.author) } as const) : undefined;
    return {
      bold: is('bold'),
      italic: is('italic'),
      strike: is('strike') || is('doubleStrike'),
      hidden: is('hidden'),
      alignment: ALIGNMENTS[numberOf(properties.position)],
      position: shift,
      halfPoints: numberOf(properties.size),
      colour:
        properties.colour?.toString('hex', 0, 3) ?? (numberOf(properties.colourIndex) === WHITE ? 'ffffff' : undefined),
      hasBackdrop: this.hasDrawings || BACKDROPS.some((name) => properties[name]?.some(Boolean)),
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
