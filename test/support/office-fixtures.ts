import CFB from 'cfb';
import { writeArchive } from '../../src/media/formats/office/convert/archive.js';
import { writeCompoundFile } from '../../src/media/formats/office/convert/write-compound-file.js';

type Entries = Record<string, string | Buffer>;

const OOXML = 'http://schemas.openxmlformats.org';
const LINK = `${OOXML}/officeDocument/2006/relationships`;
const NAMESPACES = `xmlns:r="${LINK}" xmlns:a="${OOXML}/drawingml/2006/main" xmlns:p="${OOXML}/presentationml/2006/main" xmlns:w="${OOXML}/wordprocessingml/2006/main" xmlns:wp="${OOXML}/drawingml/2006/wordprocessingDrawing" xmlns:pic="${OOXML}/drawingml/2006/picture"`;

const zip = (entries: Entries) =>
  writeArchive(new Map(Object.entries(entries).map(([name, data]) => [name, Buffer.from(data)])));
const links = (targets: [type: string, target: string][]) =>
  `<Relationships xmlns="${OOXML}/package/2006/relationships">${targets.map(([type, target], n) => `<Relationship Id="r${n}" Type="${LINK}/${type}" Target="${target}"/>`).join('')}</Relationships>`;
const ooxml = (main: string, entries: Entries) =>
  zip({
    '[Content_Types].xml': `<Types xmlns="${OOXML}/package/2006/content-types"/>`,
    '_rels/.rels': links([['officeDocument', main]]),
    ...entries,
  });

/** Each item is a paragraph or a picture. */
export function docx(items: (string | Buffer)[], extra: Entries = {}) {
  const run = (item: string | Buffer, n: number) =>
    typeof item === 'string'
      ? `<w:t>${item}</w:t>`
      : `<w:drawing><wp:inline><a:graphic><a:graphicData><pic:pic><pic:blipFill><a:blip r:embed="r${n}"/></pic:blipFill></pic:pic></a:graphicData></a:graphic></wp:inline></w:drawing>`;
  return ooxml('word/document.xml', {
    'word/document.xml': `<w:document ${NAMESPACES}><w:body>${items.map((item, n) => `<w:p><w:r>${run(item, n)}</w:r></w:p>`).join('')}</w:body></w:document>`,
    'word/_rels/document.xml.rels': links(items.map((_, n) => ['image', `media/${n}.png`])),
    ...Object.fromEntries(
      items.flatMap((item, n) => (typeof item === 'string' ? [] : [[`word/media/${n}.png`, item]])),
    ),
    ...extra,
  });
}

/** One text for each slide. The first slide has the notes. */
export function pptx(slides: string[], notes: string) {
  const page = (root: string, text: string) =>
    `<p:${root} ${NAMESPACES}><p:cSld><p:spTree><p:sp><p:nvSpPr><p:nvPr><p:ph type="body"/></p:nvPr></p:nvSpPr><p:txBody><a:p><a:r><a:t>${text}</a:t></a:r></a:p></p:txBody></p:sp></p:spTree></p:cSld></p:${root}>`;
  return ooxml('ppt/presentation.xml', {
    'ppt/presentation.xml': `<p:presentation ${NAMESPACES}><p:sldIdLst>${slides.map((_, n) => `<p:sldId id="${256 + n}" r:id="r${n}"/>`).join('')}</p:sldIdLst></p:presentation>`,
    'ppt/_rels/presentation.xml.rels': links(slides.map((_, n) => ['slide', `slides/slide${n}.xml`])),
    ...Object.fromEntries(slides.map((text, n) => [`ppt/slides/slide${n}.xml`, page('sld', text)])),
    'ppt/slides/_rels/slide0.xml.rels': links([['notesSlide', '../notesSlides/notesSlide0.xml']]),
    'ppt/notesSlides/notesSlide0.xml': page('notes', notes),
  });
}

/** A number may come with its format: a pattern, or the id of a built-in one. */
export type Cell = string | number | [value: number, format: string | number];

export function xlsx(sheets: Record<string, Cell[][]>, { from1904 = false } = {}) {
  const formats: (string | number)[] = [0];
  const cell = (value: Cell) => {
    if (typeof value === 'string')
      return value.startsWith('=')
        ? `<c><f>${value.slice(1)}</f></c>`
        : `<c t="inlineStr"><is><t>${value}</t></is></c>`;
    return typeof value === 'number'
      ? `<c><v>${value}</v></c>`
      : `<c s="${formats.push(value[1]) - 1}"><v>${value[0]}</v></c>`;
  };
  const names = Object.keys(sheets);
  const parts = Object.values(sheets).map((rows, n) => [
    `xl/worksheets/${n}.xml`,
    `<worksheet><sheetData>${rows.map((row) => `<row>${row.map(cell).join('')}</row>`).join('')}</sheetData></worksheet>`,
  ]);
  const patterns = formats.map((format, n) =>
    typeof format === 'string' ? `<numFmt numFmtId="${164 + n}" formatCode='${format}'/>` : '',
  );
  const styles = formats.map((format, n) => `<xf numFmtId="${typeof format === 'string' ? 164 + n : format}"/>`);
  return ooxml('xl/workbook.xml', {
    'xl/workbook.xml': `<workbook ${NAMESPACES}><workbookPr date1904="${from1904}"/><sheets>${names.map((name, n) => `<sheet name="${name}" r:id="r${n + 1}"/>`).join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': links([
      ['styles', 'styles.xml'],
      ...names.map((_, n): [string, string] => ['worksheet', `/xl/worksheets/${n}.xml`]),
    ]),
    'xl/styles.xml': `<styleSheet><numFmts>${patterns.join('')}</numFmts><cellXfs>${styles.join('')}</cellXfs></styleSheet>`,
    ...Object.fromEntries(parts),
  });
}

const words = (...values: number[]) => Buffer.from(Uint16Array.from(values).buffer);
const longs = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);

function compoundFile(streams: Record<string, Buffer>): Buffer {
  const file = CFB.utils.cfb_new();
  for (const [name, data] of Object.entries(streams)) CFB.utils.cfb_add(file, name, data);
  return writeCompoundFile(file);
}

/** One sheet, "Data". Each shared string is cut in the middle by a continuation record. */
export function xls(rows: Cell[][], { from1904 = false } = {}) {
  const record = (type: number, ...data: Buffer[]) => Buffer.concat([words(type, Buffer.concat(data).length), ...data]);
  const wide = (text: string) => Buffer.concat([Buffer.from([1]), Buffer.from(text, 'utf16le')]);
  const styles: Buffer[] = [];
  const strings = [record(0xfc, longs(0, 0))];
  const cells = rows.flatMap((row, r) =>
    row.map((cell, c) => {
      if (typeof cell === 'string') {
        const half = cell.length >> 1;
        const index = strings.push(
          Buffer.concat([
            record(0x3c, words(cell.length), wide(cell.slice(0, half))),
            record(0x3c, wide(cell.slice(half))),
          ]),
        );
        return record(0xfd, words(r, c, 0), longs(index - 2));
      }
      const [value, format] = typeof cell === 'number' ? [cell, 0] : cell;
      const id = typeof format === 'string' ? 164 + styles.length : format;
      const pattern = typeof format === 'string' ? [record(0x41e, words(id, format.length), wide(format))] : [];
      const style = styles.push(Buffer.concat([...pattern, record(0xe0, words(0, id))])) - 1;
      return record(0x203, words(r, c, style), Buffer.from(Float64Array.of(value).buffer));
    }),
  );
  const globals = (start: number) =>
    Buffer.concat([
      record(0x809, words(0x600, 5)),
      record(0x22, words(Number(from1904))),
      ...styles,
      record(0x85, longs(start), Buffer.from([0, 0, 4]), wide('Data')),
      ...strings,
      record(0x0a),
    ]);
  return compoundFile({
    Workbook: Buffer.concat([globals(globals(0).length), record(0x809, words(0x600, 16)), ...cells, record(0x0a)]),
  });
}

export function ppt(slides: string[], padding = 1) {
  const record = (version: number, type: number, ...data: Buffer[]) =>
    Buffer.concat([words(version, type), longs(Buffer.concat(data).length), ...data]);
  const list = slides.flatMap((text, n) => [
    record(0, 0x3f3, longs(2 + n, 0, 1, 256 + n, 0)),
    record(0, 0xf9f, longs(1)),
    record(0, 0xfa8, Buffer.from(text)),
  ]);
  const document = record(15, 0x3e8, record(15, 0xff0, ...list));
  const directory = record(0, 0x1772, longs((1 << 20) | 1, 0));
  return compoundFile({
    'PowerPoint Document': Buffer.concat([
      document,
      directory,
      record(0, 0xff5, longs(0, 0, 0, document.length, 1, 0, 0)),
    ]),
    Padding: Buffer.alloc(padding),
    'Current User': record(0, 0xff6, longs(20, 0xe391c05f, document.length + directory.length, 0)),
  });
}

export function openDocument(kind: 'text' | 'spreadsheet' | 'presentation', body: string) {
  const namespaces = Object.entries({ office: 'office', text: 'text', table: 'table', draw: 'drawing' }).map(
    ([prefix, name]) => `xmlns:${prefix}="urn:oasis:names:tc:opendocument:xmlns:${name}:1.0"`,
  );
  return zip({
    mimetype: `application/vnd.oasis.opendocument.${kind}`,
    'content.xml': `<office:document-content ${namespaces.join(' ')}><office:body><office:${kind}>${body}</office:${kind}></office:body></office:document-content>`,
  });
}

export const epub = (body: string) =>
  zip({
    mimetype: 'application/epub+zip',
    'META-INF/container.xml':
      '<container xmlns="urn:oasis:names:tc:opendocument:xmlns:container"><rootfiles><rootfile full-path="book.opf"/></rootfiles></container>',
    'book.opf':
      '<package xmlns="http://www.idpf.org/2007/opf"><manifest><item id="a" href="a.xhtml" media-type="application/xhtml+xml"/></manifest><spine><itemref idref="a"/></spine></package>',
    'a.xhtml': `<html xmlns="http://www.w3.org/1999/xhtml"><body>${body}</body></html>`,
  });
