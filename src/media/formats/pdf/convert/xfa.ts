import type { PDFiumDocument } from '@hyzyla/pdfium';
import { childOf, childrenOf, descendantsOf, parseXml, textOf, type XmlElement } from '../../markup/xml-tree.js';
import { internalsOf, readStream } from '../engine.js';

const MAX_PACKETS = 64;

/** The wording and the answers of a dynamic form, whose pages only say that it needs another reader. Empty if unreadable. */
export function xfaText(document: PDFiumDocument, maxBytes: number): string {
  const root = parseForm(document, maxBytes);
  const wording = descendantsOf(root, 'template').flatMap(wordingOf);
  const answers = childrenOf(childOf(descendantsOf(root, 'datasets')[0], 'data')).flatMap((data) =>
    answersOf(data, ''),
  );
  return [
    wording.length > 0 && `[The wording of the PDF's dynamic (XFA) form]\n${wording.join('\n')}`,
    answers.length > 0 && `[The answers in the PDF's dynamic (XFA) form]\n${answers.join('\n')}`,
  ]
    .filter(Boolean)
    .join('\n\n');
}

/** The packets are one XML document, cut in pieces. */
function parseForm(document: PDFiumDocument, maxBytes: number): XmlElement | undefined {
  const { pdfium, handle } = internalsOf(document);
  const count = pdfium.FPDF_GetXFAPacketCount(handle);
  if (count > MAX_PACKETS) return undefined;
  const packets: Buffer[] = [];
  for (let index = 0, left = maxBytes; index < count; index++) {
    const packet = readStream(
      pdfium,
      (at, bytes, length) => pdfium.FPDF_GetXFAPacketContent(handle, index, at, bytes, length),
      (size) => size <= left,
    );
    if (!packet) return undefined;
    left -= packet.length;
    packets.push(packet);
  }
  try {
    return parseXml(Buffer.concat(packets));
  } catch {
    return undefined;
  }
}

/** A field's caption is given with its name, by which its answer goes. */
function wordingOf(element: XmlElement): string[] {
  if (element.name === 'variables') return [];
  if (element.name === 'text' || element.name === 'exData') return [plain(element)].filter(Boolean);
  const inner = childrenOf(element).flatMap(wordingOf);
  const { name } = element.attributes;
  return element.name === 'field' && name && inner.length > 0 ? [`${inner.join(' / ')} (field ${name})`] : inner;
}

function answersOf(element: XmlElement, parent: string): string[] {
  const children = childrenOf(element);
  const name = parent ? `${parent}.${element.name}` : element.name;
  // Rich text is XHTML.
  if (children.some((child) => child.name !== 'body'))
    return children.flatMap((child) => answersOf(child, element.name));
  const value = plain(element);
  return value ? [`[field ${name}: ${value}]`] : [];
}

function plain(element: XmlElement): string {
  const paragraphs = descendantsOf(element, 'p');
  return (paragraphs.length > 0 ? paragraphs.map(textOf).join(' ') : textOf(element)).replace(/\s+/g, ' ').trim();
}
