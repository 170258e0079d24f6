import { wideText } from '../art/records.js';
import { codePageOfCharset } from '../text/code-pages.js';
import { numberOf, over, type Properties, propertiesIn } from './properties.js';
import type { WordFile } from './word-file.js';

export interface Font {
  name: string;
  codePage?: number;
}

const PARAGRAPH_STYLE = 1;
const CHARACTER_STYLE = 2;
const HEADINGS = 9;
const MAX_ANCESTORS = 16;

/** By number, the properties of each style with those that it inherits. */
export function stylesOf(file: WordFile): Properties[] {
  const table = file.table('styles');
  if (table.length === 0) return [];
  const [count, fixedBytes] = [table.readUInt16LE(2), table.readUInt16LE(4)];
  const styles: { base: number; own: Properties }[] = [];
  for (let at = 2 + table.readUInt16LE(0); styles.length < count && at + 2 <= table.length; ) {
    const style = table.subarray(at + 2, at + 2 + table.readUInt16LE(at));
    at += 2 + style.length;
    styles.push(
      style.length > fixedBytes
        ? { base: style.readUInt16LE(2) >> 4, own: ownProperties(style, fixedBytes, file) }
        : { base: -1, own: {} },
    );
  }
  const resolved = (index: number, depth: number): Properties => {
    const style = styles[index];
    return style && depth < MAX_ANCESTORS ? over(resolved(style.base, depth + 1), style.own) : {};
  };
  return styles.map((_, index) => resolved(index, 0));
}

function ownProperties(style: Buffer, fixedBytes: number, file: WordFile): Properties {
  const [builtIn, kind] = [style.readUInt16LE(0) & 0xfff, style.readUInt16LE(2) & 0xf];
  const width = file.isOld ? 1 : 2;
  let at = fixedBytes + width * (style.readUIntLE(fixedBytes, width) + 2);
  const next = (): Buffer => {
    at += at % 2;
    const bytes = style.subarray(at + 2, at + 2 + numberOf(style.subarray(at, at + 2)));
    at += 2 + bytes.length;
    return bytes;
  };
  if (kind === CHARACTER_STYLE) return propertiesIn(next(), file);
  if (kind !== PARAGRAPH_STYLE) return {};
  const heading = builtIn >= 1 && builtIn <= HEADINGS ? { outline: Buffer.of(builtIn - 1) } : {};
  return { ...propertiesIn(next().subarray(2), file), ...propertiesIn(next(), file), ...heading };
}

export function fontsOf(file: WordFile): Font[] {
  const table = file.table('fonts');
  const fonts: Font[] = [];
  for (let at = file.isOld ? 2 : 4; at < table.length; ) {
    const font = table.subarray(at, at + 1 + table.readUInt8(at));
    at += font.length;
    const name = file.isOld ? font.toString('latin1', 6).split('\0', 1).join('') : wideText(font.subarray(40));
    fonts.push({ name, codePage: file.isOld ? codePageOfCharset(font[4]) : undefined });
  }
  return fonts;
}
