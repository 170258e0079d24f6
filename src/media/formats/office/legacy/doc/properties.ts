import type { WordFile } from './word-file.js';

/** The properties that are carried, with their codes in Word 97 and in Word 6. */
const CODES = {
  deleted: [0x0800, 65],
  inserted: [0x0801, 66],
  author: [0x4804, 69],
  deleter: [0x4863],
  dataOffset: [0x6a03, 68],
  isData: [0x0806, 71],
  symbol: [0x6a09, 74],
  isObject: [0x080a, 75],
  characterStyle: [0x4a30, 80],
  bold: [0x0835, 85],
  italic: [0x0836, 86],
  strike: [0x0837, 87],
  doubleStrike: [0x2a53],
  hidden: [0x083c, 92],
  font: [0x4a4f, 93],
  shift: [0x4845, 101],
  position: [0x2a48, 104],
  isSpecial: [0x0855, 117],
  size: [0x4a43, 99],
  colourIndex: [0x2a42, 98],
  colour: [0x6870],
  highlight: [0x2a0c],
  shading: [0x4866],
  colouredShading: [0xca71],
  paragraphShading: [0x442d, 47],
  colouredParagraphShading: [0xc64d],
  style: [0x4600, 2],
  oldNumbering: [0xc63e, 12],
  oldLevel: [0x240d, 13],
  inTable: [0x2416, 24],
  endsRow: [0x2417, 25],
  depth: [0x6649],
  endsInnerCell: [0x244b],
  endsInnerRow: [0x244c],
  level: [0x260a],
  list: [0x460b],
  outline: [0x2640],
  columns: [0xd608, 190],
  rest: [0x6646],
  rowRest: [0x646b],
} satisfies Record<string, number[]>;

export type PropertyName = keyof typeof CODES;
export type Properties = { [name in PropertyName]?: Buffer };

const NAMES = new Map(
  Object.entries(CODES).flatMap(([name, codes]) => codes.map((code) => [code, name as PropertyName])),
);
/** By the top three bits of a code in Word 97. Undefined where the value states its own length. */
const VALUE_BYTES = [1, 1, 2, 4, 2, 2, undefined, 3];
/** Word 6's codes do not tell the length of their values. */
const OLD_VALUE_BYTES = new Map(
  Object.entries({
    0: '0 83',
    1: '4-11 13 14 24 25 29 37 44 50 51 65-67 71 75 85-92 94 98 100 102 104 117-119 185 186',
    2: '2 16-19 21 22 26-28 30-36 38-43 45-49 69 72 80 93 96 97 99 101 107 109-112 121-124 182-184 189 195 197 198',
    3: '73 95',
    4: '20 70 192 194 196 200',
    5: '193 199',
    12: '187',
  }).flatMap(([bytes, ranges]) =>
    ranges.split(' ').flatMap((range) => {
      const [first = 0, last = first] = range.split('-').map(Number);
      return Array.from({ length: last - first + 1 }, (_, index) => [first + index, Number(bytes)] as const);
    }),
  ),
);
/** Their length takes two bytes, and counts one too many. */
const LONG_VALUES = new Set([0xd608, 0xd606, 188, 190]);

export function propertiesIn(bytes: Buffer, { isOld }: Pick<WordFile, 'isOld'>): Properties {
  const properties: Properties = {};
  const codeBytes = isOld ? 1 : 2;
  for (let at = 0; at + codeBytes < bytes.length; ) {
    const code = bytes.readUIntLE(at, codeBytes);
    at += codeBytes;
    let length = isOld ? OLD_VALUE_BYTES.get(code) : VALUE_BYTES[code >> 13];
    if (LONG_VALUES.has(code)) {
      length = Math.max(numberOf(bytes.subarray(at, at + 2)) - 1, 0);
      at += 2;
    }
    length ??= bytes.readUInt8(at++);
    const name = isOld || code > 0xff ? NAMES.get(code) : undefined;
    if (name) properties[name] = bytes.subarray(at, at + length);
    at += length;
  }
  return properties;
}

/** Zero for a property that is not set. */
export const numberOf = (value: Buffer | undefined): number =>
  value?.length ? value.readUIntLE(0, Math.min(value.length, 4)) : 0;

const TOGGLES = ['bold', 'italic', 'strike', 'hidden'] as const;
const [AS_STYLE, AGAINST_STYLE] = [0x80, 0x81];

/** Properties on top of those of a style. */
export function over(style: Properties, own: Properties): Properties {
  const properties = { ...style, ...own };
  for (const name of TOGGLES) {
    if (own[name]?.[0] === AS_STYLE) properties[name] = style[name];
    if (own[name]?.[0] === AGAINST_STYLE) properties[name] = Buffer.of(numberOf(style[name]) ? 0 : 1);
  }
  return properties;
}
