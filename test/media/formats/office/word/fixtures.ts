import { writeArchive } from '../../../../../src/media/formats/office/convert/archive.js';

export type Entries = Record<string, string | Buffer>;

const OOXML = 'http://schemas.openxmlformats.org';
const LINK = `${OOXML}/officeDocument/2006/relationships`;
const ODF = 'office text table draw style fo svg form dc xlink loext field'.split(' ');

export const zip = (entries: Entries) =>
  writeArchive(new Map(Object.entries(entries).map(([name, data]) => [name, Buffer.from(data)])));

export const wordPart = (root: string, content: string) =>
  `<w:${root} xmlns:w="${OOXML}/wordprocessingml/2006/main" xmlns:r="${LINK}">${content}</w:${root}>`;

/** Each is by id, and has a type and a target. */
export const links = (targets: Record<string, [type: string, target: string]>) =>
  `<Relationships>${Object.entries(targets)
    .map(
      ([id, [type, target]]) =>
        `<Relationship Id="${id}" Type="${LINK}/${type}" Target="${target}"${target.includes(':') ? ' TargetMode="External"' : ''}/>`,
    )
    .join('')}</Relationships>`;

/** `parts` holds the content of parts such as `styles` and `header1`, which are related to the main one. */
export function docx(
  body: string,
  parts: Record<string, string> = {},
  related: Parameters<typeof links>[0] = {},
  files: Entries = {},
) {
  const names = Object.keys(parts);
  return zip({
    '[Content_Types].xml': '<Types/>',
    '_rels/.rels': links({ main: ['officeDocument', 'word/document.xml'] }),
    'word/document.xml': wordPart('document', `<w:body>${body}</w:body>`),
    'word/_rels/document.xml.rels': links({
      ...Object.fromEntries(names.map((name) => [name, [name.replace(/\d/, ''), `${name}.xml`]])),
      ...related,
    }),
    ...Object.fromEntries(names.map((name) => [`word/${name}.xml`, wordPart(name, parts[name])])),
    ...files,
  });
}

export const run = (text: string, properties = '') => `<w:r><w:rPr>${properties}</w:rPr><w:t>${text}</w:t></w:r>`;
/** Plain text is put in a run. */
export const paragraph = (content: string, properties = '') =>
  `<w:p><w:pPr>${properties}</w:pPr>${content.startsWith('<') ? content : run(content)}</w:p>`;
export const cell = (content: string, properties = '') =>
  `<w:tc><w:tcPr>${properties}</w:tcPr>${content.startsWith('<') ? content : paragraph(content)}</w:tc>`;
export const row = (cells: string, properties = '') => `<w:tr><w:trPr>${properties}</w:trPr>${cells}</w:tr>`;
export const control = (content: string, properties = '') =>
  `<w:sdt><w:sdtPr>${properties}</w:sdtPr><w:sdtContent>${content}</w:sdtContent></w:sdt>`;
export const field = (instruction: string, result?: string, form = '') =>
  `<w:r><w:fldChar w:fldCharType="begin">${form && `<w:ffData>${form}</w:ffData>`}</w:fldChar></w:r><w:r><w:instrText>${instruction}</w:instrText></w:r>${result === undefined ? '' : `<w:r><w:fldChar w:fldCharType="separate"/></w:r>${result}`}<w:r><w:fldChar w:fldCharType="end"/></w:r>`;
export const textBox = (content: string) =>
  `<w:r><mc:AlternateContent><mc:Choice Requires="wps"><w:drawing><wp:anchor><wp:positionH><wp:posOffset>914400</wp:posOffset></wp:positionH><wps:txbx><w:txbxContent>${content}</w:txbxContent></wps:txbx></wp:anchor></w:drawing></mc:Choice><mc:Fallback><w:pict><v:textbox><w:txbxContent>${content}</w:txbxContent></v:textbox></w:pict></mc:Fallback></mc:AlternateContent></w:r>`;

export function odt(body: string, { automatic = '', styles = '', pages = '', files = {} as Entries } = {}) {
  const part = (root: string, content: string) =>
    `<office:${root} ${ODF.map((prefix) => `xmlns:${prefix}="urn:${prefix}"`).join(' ')}>${content}</office:${root}>`;
  return zip({
    mimetype: 'application/vnd.oasis.opendocument.text',
    'content.xml': part(
      'document-content',
      `<office:automatic-styles>${automatic}</office:automatic-styles><office:body><office:text>${body}</office:text></office:body>`,
    ),
    'styles.xml': part(
      'document-styles',
      `<office:styles>${styles}</office:styles><office:master-styles><style:master-page>${pages}</style:master-page></office:master-styles>`,
    ),
    ...files,
  });
}

export const textStyle = (name: string, properties: string, parent = '') =>
  `<style:style style:name="${name}" style:family="text" style:parent-style-name="${parent}"><style:text-properties ${properties}/></style:style>`;
export const span = (style: string, text: string) => `<text:span text:style-name="${style}">${text}</text:span>`;
export const p = (content: string) => `<text:p>${content}</text:p>`;

/** The text of an attached file, without the tags that wrap it. */
export const unwrapped = (text: string) => text.replace(/^<file[^>]*>\s*|\s*<\/file>\s*$/g, '');
