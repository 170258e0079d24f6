import { codePoint } from 'dingbat-to-unicode';

/** Windows keeps a symbol font's 256 signs in this page of the private use area. */
const SYMBOL_PAGE = 0xf000;
/** What codes 0x80 to 0x9F become when they are decoded as Windows-1252. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';
/** Symbol has no sign here. Only a Mac shows one: its maker's logo, which is not in Unicode. */
const SYMBOL_GAP = 0xf0;
const ZAPF = 'Zapf Dingbats';

const FONTS = new Map([
  ['symbol', 'Symbol'],
  ['symbolmt', 'Symbol'],
  ['standardsymbolsl', 'Symbol'],
  ['standardsymbolsps', 'Symbol'],
  ['wingdings', 'Wingdings'],
  ['wingdings2', 'Wingdings 2'],
  ['wingdings3', 'Wingdings 3'],
  ['webdings', 'Webdings'],
  ['zapfdingbats', ZAPF],
  ['itczapfdingbats', ZAPF],
  ['dingbats', ZAPF],
  ['monotypesorts', ZAPF],
]);

/** The familiar forms of signs whose exact equivalents are rare. The mu of a unit is the micro sign. */
const FAMILIAR = new Map([...pairs('\u03bc🗹🗷🗵🗸🗶🗴⮽◻🞎🞏', '\u00b5☑☒☒✓✗✗☒☐☐☐'), ...pairs('🡨🡪🡩🡫🡸🡺🡹🡻', '←→↑↓←→↑↓')]);

/** Unicode's Dingbats block has Zapf's order, apart from the signs that were already elsewhere. */
const ZAPF_ELSEWHERE = new Map(pairs('%*+Hlnstuw¨©ª«¬\xad®¯°±²³´µÕÖ×', '☎☛☞★●■▲▼◆◗♣♦♥♠①②③④⑤⑥⑦⑧⑨⑩→↔↕'));

function pairs(from: string, to: string): [string, string][] {
  const targets = [...to];
  return [...from].map((sign, index) => [sign, targets[index] ?? sign]);
}

const fontOf = (name: string | undefined): string | undefined =>
  FONTS.get(name?.toLowerCase().replace(/[^a-z\d]/g, '') ?? '');

export const isSymbolFont = (fontName: string | undefined): boolean => fontOf(fontName) !== undefined;

/** The signs that a symbol font draws for a text, in Unicode. Text in any other font is returned as it is. */
export function mapSymbolText(text: string, fontName: string | undefined): string {
  const font = fontOf(fontName);
  if (!font) return text;
  return text.replace(/[^\0- ]/gu, (character) => {
    const code = codeOf(character);
    if (font === 'Symbol' && code === SYMBOL_GAP) return '';
    const sign = font === ZAPF ? zapfSign(code) : codePoint(font, code)?.string;
    return sign === undefined ? character : (FAMILIAR.get(sign) ?? sign);
  });
}

function codeOf(character: string): number {
  const code = character.charCodeAt(0);
  if (code >> 8 === SYMBOL_PAGE >> 8) return code - SYMBOL_PAGE;
  return WINDOWS_1252.includes(character) ? 0x80 + WINDOWS_1252.indexOf(character) : code;
}

function zapfSign(code: number): string | undefined {
  const elsewhere = ZAPF_ELSEWHERE.get(String.fromCharCode(code));
  if (elsewhere) return elsewhere;
  if (code === 0x20) return ' ';
  if (code > 0x20 && code < 0x7f) return String.fromCharCode(0x2700 + code - 0x20);
  if (code >= 0x80 && code <= 0x8d) return String.fromCharCode(0x2768 + code - 0x80);
  return code > 0xa0 && code < 0xff ? String.fromCharCode(0x2760 + code - 0xa0) : undefined;
}
