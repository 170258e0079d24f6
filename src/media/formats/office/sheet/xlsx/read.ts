import { childOf, childrenOf, descendantsOf, parseXml, textOf, type XmlElement } from '../../../markup/xml-tree.js';
import type { Archive } from '../../convert/archive.js';
import { isOn } from '../../drawing/text.js';
import { parseRange } from '../address.js';
import { CellStyles, type CellText, textToMarkdown } from '../cell-styles.js';
import { streamXml } from '../stream-xml.js';
import type { Workbook } from '../workbook.js';
import { type Note, WorkbookPackage } from './package.js';
import { fontOf, isWhiteColour, richText, unescaped } from './rich-text.js';
import { readWorksheet } from './worksheet.js';

export function readXlsx(archive: Archive, main: string, workbook: Workbook): void {
  const parts = new WorkbookPackage(archive, main, workbook);
  const root = parseXml(archive.get(main));
  const styles = readStyles(parts.related('styles')[0]);
  styles.formats.from1904 = isOn(childOf(root, 'workbookPr')?.attributes.date1904);
  const strings: CellText[] = [];
  streamXml(parts.related('sharedStrings')[0], {
    containers: new Set(),
    // The beta of Excel 2007 has the longer name.
    element: (item) => (item.name === 'si' || item.name === 'sstItem') && strings.push(richText(item)),
  });
  const calculatesOnLoad = isOn(childOf(root, 'calcPr')?.attributes.fullCalcOnLoad);
  const entries = descendantsOf(root, 'sheet').map(({ attributes }) => attributes);
  for (const element of descendantsOf(root, 'definedName')) {
    const { name = '', localSheetId, hidden } = element.attributes;
    const scope = entries[Number(localSheetId)]?.name;
    workbook.names.push({ name, formula: textOf(element), scope, hidden: isOn(hidden) });
  }
  for (const [index, { attributes }] of descendantsOf(root, 'externalReference').entries()) {
    parts.addExternalBook(attributes['r:id'], index + 1);
  }
  for (const { name = '', state = 'visible', 'r:id': id } of entries) {
    for (const { attributes } of parts.relatedToSheet(id, 'table').map((xml) => parseXml(xml))) {
      workbook.tables.push({ name: attributes.displayName ?? '', sheet: name, range: parseRange(attributes.ref) });
    }
    const sheet = workbook.addSheet(unescaped(name), state !== 'visible');
    if (!sheet) continue;
    parts.readSheet(sheet, id, readNotes, (xml, linkOf) =>
      readWorksheet(xml, sheet, { strings, styles, calculatesOnLoad, linkOf }),
    );
  }
}

function readStyles(xml: Buffer | undefined): CellStyles {
  const styles = new CellStyles();
  const root = parseXml(xml);
  const listed = (list: string, item: string) => descendantsOf(childOf(root, list), item);
  for (const font of listed('fonts', 'font')) styles.fonts.push(fontOf(font));
  for (const { attributes } of listed('numFmts', 'numFmt')) {
    styles.formats.patterns.set(Number(attributes.numFmtId), attributes.formatCode ?? '');
  }
  const whiteFills = listed('fills', 'fill').map(isWhiteFill);
  for (const { attributes } of listed('cellXfs', 'xf')) {
    styles.add(
      Number(attributes.numFmtId ?? 0),
      Number(attributes.fontId ?? 0),
      whiteFills[Number(attributes.fillId ?? 0)],
    );
  }
  return styles;
}

function isWhiteFill(fill: XmlElement): boolean {
  const pattern = childOf(fill, 'patternFill');
  if (!pattern) return !childOf(fill, 'gradientFill');
  const { patternType = 'none' } = pattern.attributes;
  return patternType === 'none' || (patternType === 'solid' && isWhiteColour(childOf(pattern, 'fgColor')));
}

function readNotes(xml: Buffer): Note[] {
  const root = parseXml(xml);
  const authors = childrenOf(childOf(root, 'authors')).map(textOf);
  return descendantsOf(root, 'comment').map((comment) => ({
    cell: parseRange(comment.attributes.ref),
    author: authors[Number(comment.attributes.authorId)],
    text: textToMarkdown(richText(childOf(comment, 'text'))),
  }));
}
