import { posix } from 'node:path';
import { corrupt } from '../../reader.js';
import type { Archive } from './archive.js';
import { NumberFormats } from './number-format.js';
import { Sheet } from './sheet.js';
import { type Attributes, attribute, elements, texts, walkXml } from './xml.js';

const unescaped = (text: string): string =>
  text.replace(/_x([\dA-F]{4})_/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));

/** Undefined for the binary variant, xlsb. */
export function readXlsx(archive: Archive): Sheet[] | undefined {
  const path = [...archive.keys()].find((name) => /^xl\/workbook\d*\.xml$/i.test(name));
  if (!path) return undefined;
  const parts = new Map([...archive].map(([name, data]) => [name.toLowerCase(), data]));
  const links = elements(parts.get(`xl/_rels/${posix.basename(path).toLowerCase()}.rels`), 'Relationship');
  const linked = (matches: (link: Attributes) => boolean | undefined): Buffer | undefined => {
    const target = links.find(matches)?.Target;
    return target ? parts.get(posix.resolve('/xl', target).slice(1).toLowerCase()) : undefined;
  };
  const strings = texts(
    linked(({ Type }) => Type?.endsWith('/sharedStrings')),
    'si',
  ).map(unescaped);
  const formats = readFormats(linked(({ Type }) => Type?.endsWith('/styles')));
  formats.from1904 = elements(archive.get(path), 'workbookPr').some(
    ({ date1904 }) => date1904 === '1' || date1904 === 'true',
  );

  return elements(archive.get(path), 'sheet').map((entry) => {
    const sheet = new Sheet(entry.name ?? '', (entry.state ?? 'visible') !== 'visible');
    const xml = linked(({ Id }) => Id === attribute(entry, 'id'));
    if (xml) readCells(xml, sheet, (cell, value) => shown(cell, value, strings, formats));
    else if (!sheet.hidden) throw corrupt('XLSX', 'a sheet is missing');
    return sheet;
  });
}

function readFormats(xml: Buffer | undefined): NumberFormats {
  const formats = new NumberFormats();
  let section = '';
  walkXml(xml, {
    open(name, { numFmtId, formatCode = '' }) {
      if (name === 'numFmts' || name === 'cellXfs') section = name;
      else if (name === 'numFmt' && section === 'numFmts') formats.patterns.set(Number(numFmtId), formatCode);
      else if (name === 'xf' && section === 'cellXfs') formats.styles.push(Number(numFmtId ?? 0));
    },
    close(name) {
      if (name === section) section = '';
    },
  });
  return formats;
}

function shown(
  { t: type = 'n', s: style = '0' }: Attributes,
  value: string,
  strings: string[],
  formats: NumberFormats,
): string {
  if (type === 's') return strings[Number(value)] ?? '';
  if (type === 'b') return value === '0' ? 'FALSE' : 'TRUE';
  if (type === 'n' && Number.isFinite(Number(value))) return formats.show(Number(value), Number(style));
  return unescaped(value);
}

function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) >= 65; at++) column = column * 26 + (reference.charCodeAt(at) & 31);
  return column;
}

function readCells(xml: Buffer, sheet: Sheet, show: (cell: Attributes, value: string) => string): void {
  const path: string[] = [];
  let [row, column, value, formula] = [0, 0, '', ''];
  let cell: Attributes = {};
  walkXml(xml, {
    open(name, attributes) {
      path.push(name);
      if (name === 'row') [row, column] = [Number(attributes.r) || row + 1, 0];
      if (name !== 'c') return;
      cell = attributes;
      column = cell.r ? columnOf(cell.r) : column + 1;
      value = formula = '';
    },
    text(text) {
      const name = path.at(-1);
      if (name === 'v' || (name === 't' && path.at(-2) !== 'rPh')) value += text;
      else if (name === 'f') formula += text;
    },
    close(name) {
      path.pop();
      if (name !== 'c') return;
      if (value) sheet.set(row, column, show(cell, value));
      // A file written by a program often has formulas that were never calculated.
      else if (formula && cell.t !== 'str') sheet.set(row, column, `=${formula}`);
    },
  });
}
