import { GatewayError } from '../../../../core/errors.js';
import { oneLine } from '../../markup/one-line.js';
import {
  childOf,
  childrenOf,
  descendantsOf,
  encodingOf,
  parseXml,
  textOf,
  type XmlElement,
} from '../../markup/xml-tree.js';
import { corrupt } from '../../reader.js';
import { readHtml } from '../../web/convert/html-to-markdown.js';
import type { Archive } from '../convert/archive.js';
import type { Content } from '../convert/content.js';
import { resolvePart } from '../convert/relationships.js';
import { Assembly } from './assembly.js';

interface Item {
  part: string;
  type: string;
}

const SELF_CLOSED = /<([a-z][\w:-]*)(\s[^<>]*)?\/>/gi;
const VOID_ELEMENTS = /^(area|base|br|col|embed|hr|img|input|link|meta|source|track|wbr)$/i;
const ADDRESS = /^[a-z][a-z\d+.-]*:/i;
const INLINE_PICTURE = /^data:[^,]*;base64,/i;

export function readEpub(archive: Archive): Content {
  const assembly = new Assembly(archive);
  const stated = descendantsOf(parseXml(archive.get('META-INF/container.xml')), 'rootfile')[0]?.attributes['full-path'];
  const name = stated ? resolvePart(archive, '', stated) : [...archive.keys()].find((part) => part.endsWith('.opf'));
  if (!name || !archive.has(name)) throw corrupt('EPUB', 'its list of chapters is missing');
  const book = parseXml(archive.get(name));
  const chapters = chaptersOf(book, (href) => resolvePart(archive, name, href));
  refuseIfEncrypted(archive, chapters);

  const blocks = aboutBook(book);
  const titles = new Set(blocks);
  let hidden = 0;
  for (const { part, type } of chapters) {
    const data = archive.get(part);
    if (!data) assembly.omit('chapters that are missing from the file');
    else if (type.startsWith('image/') && !type.includes('svg')) blocks.push(assembly.picture(data, ''));
    else {
      const page = readHtml(asHtml(data), {
        picture: (source, alt) => assembly.picture(pictureAt(archive, part, source), alt),
        link: (href) => (ADDRESS.test(href) ? href : ''),
      });
      hidden += page.hidden;
      if (page.scriptCharacters > 0) assembly.omit('the scripts of chapters');
      const [first = '', ...rest] = page.markdown.split('\n\n');
      // Many books give every chapter the same title.
      if (first && !titles.has(first)) blocks.push(first);
      if (first.startsWith('Title: ')) titles.add(first);
      for (const block of rest) blocks.push(block);
    }
  }
  const content = assembly.content(blocks);
  if (hidden > 0)
    content.steps.push({ action: 'hidden', reason: `passages of hidden text are included, and marked: ${hidden}` });
  return content;
}

function aboutBook(book: XmlElement): string[] {
  const line = (label: string, name: string): string[] => {
    const text = oneLine(descendantsOf(childOf(book, 'metadata'), name).map(textOf).join('; '));
    return text ? [`${label}: ${text}`] : [];
  };
  return [...line('Title', 'title'), ...line('Author', 'creator')];
}

/** In reading order, and then the pages that only links lead to, such as notes. The table of contents repeats headings. */
function chaptersOf(book: XmlElement, resolve: (href: string) => string): Item[] {
  const listed = childrenOf(childOf(book, 'manifest'), 'item');
  const items = new Map(
    listed.map(({ attributes }) => [
      attributes.id,
      { part: resolve(attributes.href ?? ''), type: attributes['media-type'] ?? '' },
    ]),
  );
  const spine = childrenOf(childOf(book, 'spine'), 'itemref').map(({ attributes }) => attributes.idref);
  const others = listed
    .filter(({ attributes }) => attributes['media-type']?.includes('html') && !attributes.properties?.includes('nav'))
    .map(({ attributes }) => attributes.id);
  const chapters = [...spine, ...others].map((id) => items.get(id) ?? { part: '', type: '' });
  return [...new Map(chapters.map((item) => [item.part, item])).values()];
}

/** Encrypted fonts are common, and do no harm. */
function refuseIfEncrypted(archive: Archive, chapters: Item[]): void {
  const references = descendantsOf(parseXml(archive.get('META-INF/encryption.xml')), 'CipherReference');
  const encrypted = new Set(references.map(({ attributes }) => resolvePart(archive, '', attributes.URI ?? '')));
  if (!chapters.some(({ part }) => encrypted.has(part))) return;
  throw new GatewayError('unsupported_media', 'The book is encrypted with DRM. Send a copy without it.');
}

/** HTML has no self-closing tags: it would take the rest of a chapter for the content of `<title/>` or `<script/>`. */
const asHtml = (xhtml: Buffer): string =>
  new TextDecoder(encodingOf(xhtml))
    .decode(xhtml)
    .replace(SELF_CLOSED, (tag, name: string) => (VOID_ELEMENTS.test(name) ? tag : `${tag.slice(0, -2)}></${name}>`));

const pictureAt = (archive: Archive, chapter: string, source: string): Buffer | undefined =>
  INLINE_PICTURE.test(source)
    ? Buffer.from(source.replace(INLINE_PICTURE, ''), 'base64')
    : archive.get(resolvePart(archive, chapter, source));
