import type { Archive } from './archive.js';
import { withoutMarks } from './markdown.js';
import { elements, paragraphs, texts } from './xml.js';

/** A file made ready for anydoc, and what anydoc will not find in it. */
export interface Prepared {
  file: Buffer;
  blocks: string[];
  /** The reasons of steps. */
  omissions: string[];
}

export const omittedObjects = (count: number): string[] =>
  count > 0 ? [`embedded charts, formulas or other objects are not included: ${count}`] : [];

export const HEADERS = 'Page headers and footers';
export const COMMENTS = 'Comments';
const SHAPES = 'Text in charts and shapes';

const PARTS: [title: string, part: RegExp, read: (xml: Buffer) => string[], only?: string][] = [
  [HEADERS, /^word\/(header|footer)\d*\.xml$/, (xml) => texts(xml, 'p')],
  [HEADERS, /^styles\.xml$/, (xml) => paragraphs(xml, /^(header|footer)(-left|-first)?$/), 'odt'],
  [COMMENTS, /^word\/comments\.xml$/, (xml) => texts(xml, 'p')],
  [COMMENTS, /^xl\/comments(\/comment)?\d*\.xml$/, cellComments],
  [COMMENTS, /^ppt\/comments\/[^/]+\.xml$/, (xml) => texts(xml, 'cm')],
  [COMMENTS, /^content\.xml$/, (xml) => paragraphs(xml, /^annotation$/), 'odp'],
  [SHAPES, /^xl\/(drawings|charts)\/[^/]+\.xml$/, (xml) => texts(xml, 'p')],
  [SHAPES, /^content\.xml$/, (xml) => (xml.includes(':shapes>') ? paragraphs(xml, /^shapes$/) : []), 'ods'],
  [SHAPES, /^Object \d+\/content\.xml$/, (xml) => paragraphs(xml, /^(sub)?title$/), 'ods'],
];

function cellComments(xml: Buffer): string[] {
  const cells = elements(xml, 'comment');
  return texts(xml, 'comment').map((text, index) => `${cells[index]?.ref ?? '?'}: ${text}`);
}

/** Text that an OOXML or OpenDocument file keeps outside its body, as Markdown blocks. */
export function sideText(archive: Archive, extension: string): string[] {
  const parts = PARTS.filter(([, , , only = extension]) => only === extension);
  return [HEADERS, COMMENTS, SHAPES].flatMap((title) =>
    section(
      title,
      parts
        .filter(([of]) => of === title)
        .flatMap(([, part, read]) => [...archive].flatMap(([name, xml]) => (part.test(name) ? read(xml) : []))),
    ),
  );
}

/** A heading and a list without repeats, or nothing when there is no text. */
export function section(title: string, found: string[]): string[] {
  const lines = new Set(found.map((text) => withoutMarks(text).replace(/\s+/g, ' ').trim()).filter(Boolean));
  return lines.size > 0 ? [`## ${title}`, [...lines].map((line) => `- ${line}`).join('\n')] : [];
}
