import { writeArchive } from '../../../../../src/media/formats/office/convert/archive.js';

type Parts = Record<string, string | Buffer>;
/** A related part: its type, its name under xl/, and its content. One without content is an address. */
export type Related = [type: string, name: string, content?: string | Buffer, related?: Related[]];

const RELATIONSHIPS = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
export const R = `xmlns:r="${RELATIONSHIPS}"`;

export const escaped = (text: string) => text.replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);
const zip = (parts: Parts) =>
  writeArchive(new Map(Object.entries(parts).map(([name, data]) => [name, Buffer.from(data)])));

/** The ids of a part's relationships are r0, r1 and so on. */
function partsOf(name: string, related: Related[]): Parts {
  const links = related.map(
    ([type, target, content], n) =>
      `<Relationship Id="r${n}" Type="${RELATIONSHIPS}/${type}" ${content ? `Target="/xl/${target}"` : `Target="${escaped(target)}" TargetMode="External"`}/>`,
  );
  return Object.assign(
    { [name ? `xl/_rels/${name}.rels` : '_rels/.rels']: `<Relationships>${links.join('')}</Relationships>` },
    ...related.map(
      ([, target, content, more = []]) => content && { [`xl/${target}`]: content, ...partsOf(target, more) },
    ),
  );
}

export const excelPackage = (name: string, workbook: string | Buffer, related: Related[]) =>
  zip(partsOf('', [['officeDocument', name, workbook, related]]));

export interface XlsxSheet {
  name?: string;
  state?: string;
  rows: string;
  before?: string;
  after?: string;
  related?: Related[];
}

export function xlsx(sheets: XlsxSheet[], { settings = '', related = [] as Related[] } = {}) {
  const entries = sheets.map(
    ({ name = 'Data', state = 'visible' }, n) => `<sheet name="${name}" state="${state}" r:id="r${n}"/>`,
  );
  return excelPackage('workbook.xml', `<workbook ${R}><sheets>${entries.join('')}</sheets>${settings}</workbook>`, [
    ...sheets.map(
      ({ rows, before = '', after = '', related: own }, n): Related => [
        'worksheet',
        `sheet${n}.xml`,
        `<worksheet ${R}>${before}<sheetData>${rows}</sheetData>${after}</worksheet>`,
        own,
      ],
    ),
    ...related,
  ]);
}

export const textCell = (text: string, attributes = '') =>
  `<c t="inlineStr" ${attributes}><is><t>${escaped(text)}</t></is></c>`;
export const plainRows = (rows: (string | number)[][]) =>
  rows
    .map(
      (row) =>
        `<row>${row.map((cell) => (typeof cell === 'string' ? textCell(cell) : `<c><v>${cell}</v></c>`)).join('')}</row>`,
    )
    .join('');

export function ods(body: string, { styles = '', masterPages = '' } = {}) {
  const namespaces = ['office', 'table', 'text', 'style', 'draw', 'form', 'dc', 'xlink']
    .map((prefix) => `xmlns:${prefix}="urn:${prefix}"`)
    .join(' ');
  return zip({
    mimetype: 'application/vnd.oasis.opendocument.spreadsheet',
    'content.xml': `<office:document-content ${namespaces}><office:automatic-styles>${styles}</office:automatic-styles><office:body><office:spreadsheet>${body}</office:spreadsheet></office:body></office:document-content>`,
    'styles.xml': `<office:document-styles ${namespaces}><office:master-styles>${masterPages}</office:master-styles></office:document-styles>`,
  });
}

export const excelXml = (body: string) =>
  Buffer.from(
    `<?xml version="1.0"?>\n<?mso-application progid="Excel.Sheet"?>\n<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">${body}</Workbook>`,
  );
