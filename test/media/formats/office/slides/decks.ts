import { writeArchive } from '../../../../../src/media/formats/office/convert/archive.js';

export type Entries = Record<string, string | Buffer>;
/** By id: a type, and a part or an address. */
export type Links = Record<string, [type: string, target: string]>;

const OOXML = 'http://schemas.openxmlformats.org';
const RELATIONSHIPS = `${OOXML}/officeDocument/2006/relationships`;
export const NAMESPACES = `xmlns:r="${RELATIONSHIPS}" xmlns:a="${OOXML}/drawingml/2006/main" xmlns:p="${OOXML}/presentationml/2006/main" xmlns:c="${OOXML}/drawingml/2006/chart" xmlns:m="${OOXML}/officeDocument/2006/math" xmlns:w="${OOXML}/wordprocessingml/2006/main" xmlns:mc="${OOXML}/markup-compatibility/2006" xmlns:x="urn:example"`;

export const zip = (entries: Entries) =>
  writeArchive(new Map(Object.entries(entries).map(([name, data]) => [name, Buffer.from(data)])));

export const links = (all: Links) =>
  `<Relationships xmlns="${OOXML}/package/2006/relationships">${Object.entries(all)
    .map(
      ([id, [type, target]]) =>
        `<Relationship Id="${id}" Type="${RELATIONSHIPS}/${type}" Target="${target}"${target.includes(':') ? ' TargetMode="External"' : ''}/>`,
    )
    .join('')}</Relationships>`;

export const run = (text: string, attributes = '', inside = '') =>
  `<a:r><a:rPr ${attributes}>${inside}</a:rPr><a:t>${text}</a:t></a:r>`;
export const paragraph = (text: string, properties = '') => `<a:p>${properties}${run(text)}</a:p>`;

interface Shape {
  placeholder?: string;
  at?: [x: number, y: number, width: number, height: number];
  attributes?: string;
}

/** `text` is words, or paragraphs. */
export function shape(text: string, { placeholder, at, attributes = '' }: Shape = {}) {
  const frame = at ? `<a:xfrm><a:off x="${at[0]}" y="${at[1]}"/><a:ext cx="${at[2]}" cy="${at[3]}"/></a:xfrm>` : '';
  return `<p:sp><p:nvSpPr><p:cNvPr ${attributes}/><p:nvPr>${placeholder ? `<p:ph ${placeholder}/>` : ''}</p:nvPr></p:nvSpPr><p:spPr>${frame}</p:spPr><p:txBody>${text.startsWith('<') ? text : paragraph(text)}</p:txBody></p:sp>`;
}

export const graphic = (content: string) =>
  `<p:graphicFrame><a:graphic><a:graphicData>${content}</a:graphicData></a:graphic></p:graphicFrame>`;

export const table = (rows: string[][]) =>
  graphic(
    `<a:tbl><a:tblPr><a:tableStyleId>{5C22544A}</a:tableStyleId></a:tblPr>${rows.map((row) => `<a:tr>${row.map((cell) => `<a:tc><a:txBody>${cell}</a:txBody></a:tc>`).join('')}</a:tr>`).join('')}</a:tbl>`,
  );

export const page = (root: string, shapes: string, attributes = '', after = '') =>
  `<p:${root} ${NAMESPACES} ${attributes}><p:cSld><p:spTree>${shapes}</p:spTree></p:cSld>${after}</p:${root}>`;

export interface Slide {
  shapes: string;
  attributes?: string;
  links?: Links;
}

/** A deck of 1000 by 1000. The slides' parts are named against their order. */
export function pptx(slides: (Slide | string)[], parts: Entries = {}, deckLinks: Links = {}) {
  const name = (index: number) => `slide${slides.length - index}.xml`;
  const entries = slides.flatMap((each, index) => {
    const slide: Slide = typeof each === 'string' ? { shapes: each } : each;
    return [
      [`ppt/slides/${name(index)}`, page('sld', slide.shapes, slide.attributes)],
      [`ppt/slides/_rels/${name(index)}.rels`, links(slide.links ?? {})],
    ];
  });
  return zip({
    '_rels/.rels': links({ main: ['officeDocument', 'ppt/presentation.xml'] }),
    'ppt/presentation.xml': `<p:presentation ${NAMESPACES}><p:sldIdLst>${slides.map((_, n) => `<p:sldId id="${256 + n}" r:id="s${n}"/>`).join('')}</p:sldIdLst><p:sldSz cx="1000" cy="1000"/></p:presentation>`,
    'ppt/_rels/presentation.xml.rels': links({
      ...Object.fromEntries(slides.map((_, n) => [`s${n}`, ['slide', `slides/${name(n)}`]])),
      ...deckLinks,
    }),
    ...Object.fromEntries(entries),
    ...parts,
  });
}

export const docx = (body: string, related: Links = {}, parts: Entries = {}) =>
  zip({
    '[Content_Types].xml':
      '<Types><Override PartName="/word/document.xml" ContentType="application/vnd.openxmlformats-officedocument.wordprocessingml.document.main+xml"/></Types>',
    '_rels/.rels': links({ main: ['officeDocument', 'word/document.xml'] }),
    'word/document.xml': `<w:document ${NAMESPACES}><w:body>${body}</w:body></w:document>`,
    'word/_rels/document.xml.rels': links(related),
    ...parts,
  });
export const words = (text: string) => `<w:p><w:r><w:t>${text}</w:t></w:r></w:p>`;

const ODF_NAMESPACES = 'office text table draw style presentation svg fo dc xlink chart'
  .split(' ')
  .map((prefix) => `xmlns:${prefix}="urn:oasis:names:tc:opendocument:xmlns:${prefix}:1.0"`)
  .join(' ');
export const odfPart = (content: string) =>
  `<office:document-content ${ODF_NAMESPACES}>${content}</office:document-content>`;
export const frame = (text: string, attributes = '') =>
  `<draw:frame ${attributes}><draw:text-box>${text.startsWith('<') ? text : `<text:p>${text}</text:p>`}</draw:text-box></draw:frame>`;

export const odp = (pages: string, parts: Entries = {}, styles = '') =>
  zip({
    mimetype: 'application/vnd.oasis.opendocument.presentation',
    'content.xml': odfPart(
      `<office:automatic-styles>${styles}</office:automatic-styles><office:body><office:presentation>${pages}</office:presentation></office:body>`,
    ),
    ...parts,
  });
