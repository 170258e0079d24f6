import iconv from 'iconv-lite';

export const WESTERN = 1252;
export const MAC_ROMAN = 10000;

/** Windows names a font's script by a charset number. Those for Western, default and symbol fonts are left out. */
const BY_CHARSET: Record<number, number> = {
  77: MAC_ROMAN,
  78: 932,
  79: 949,
  80: 936,
  81: 950,
  85: 10006,
  86: 10081,
  88: 10029,
  89: 10007,
  128: 932,
  129: 949,
  134: 936,
  136: 950,
  161: 1253,
  162: 1254,
  163: 1258,
  177: 1255,
  178: 1256,
  186: 1257,
  204: 1251,
  222: 874,
  238: 1250,
  254: 437,
  255: 850,
};
const NAMES: Record<number, string> = {
  10000: 'macintosh',
  10006: 'macgreek',
  10007: 'maccyrillic',
  10029: 'maccenteuro',
  10081: 'macturkish',
  20866: 'koi8-r',
  54936: 'gb18030',
  65001: 'utf8',
};
/** By the low ten bits of a language id. */
const LANGUAGES: [codePage: number, languages: number[]][] = [
  [874, [0x1e]],
  [932, [0x11]],
  [936, [0x04]],
  [949, [0x12]],
  [1250, [0x05, 0x0e, 0x15, 0x18, 0x1a, 0x1b, 0x1c, 0x24]],
  [1251, [0x02, 0x19, 0x22, 0x23, 0x2f, 0x3f]],
  [1253, [0x08]],
  [1254, [0x1f]],
  [1255, [0x0d]],
  [1256, [0x01, 0x20, 0x29]],
  [1257, [0x25, 0x26, 0x27]],
  [1258, [0x2a]],
];
/** Traditional Chinese and Serbian in Cyrillic differ from the rest of their language. */
const REGIONS: Record<number, number> = { 1028: 950, 3076: 950, 5124: 950, 3098: 1251 };

export const codePageOfCharset = (charset: number | undefined): number | undefined => BY_CHARSET[charset ?? 0];

export const codePageOfLanguage = (id: number): number =>
  REGIONS[id] ?? LANGUAGES.find(([, languages]) => languages.includes(id & 0x3ff))?.[0] ?? WESTERN;

export function decode(bytes: Buffer, codePage: number): string {
  const name = NAMES[codePage] ?? `cp${codePage}`;
  return iconv.decode(bytes, iconv.encodingExists(name) ? name : `cp${WESTERN}`);
}
