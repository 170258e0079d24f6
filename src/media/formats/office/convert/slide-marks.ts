import CFB from 'cfb';
import { type Archive, editXml } from './archive.js';
import { writeCompoundFile } from './write-compound-file.js';

// anydoc runs a deck's slides together. So it reads a copy in which this text comes before each of them.
export const SLIDE_MARK = 'modalgate-slide-boundary';

const OOXML = 'http://schemas.openxmlformats.org';
const MARK_SLIDE =
  `<p:sld xmlns:p="${OOXML}/presentationml/2006/main" xmlns:a="${OOXML}/drawingml/2006/main"><p:cSld><p:spTree><p:sp>` +
  `<p:txBody><a:p><a:r><a:t>${SLIDE_MARK}</a:t></a:r></a:p></p:txBody></p:sp></p:spTree></p:cSld></p:sld>`;
const MARK_LINK = `<Relationship xmlns="${OOXML}/package/2006/relationships" Id="${SLIDE_MARK}" Type="${OOXML}/officeDocument/2006/relationships/slide" Target="slides/${SLIDE_MARK}.xml"/>`;
const MARK_PAGE = `<draw:page><draw:frame><draw:text-box><text:p>${SLIDE_MARK}</text:p></draw:text-box></draw:frame></draw:page>`;

export function markPptx(archive: Archive): void {
  archive.set(`ppt/slides/${SLIDE_MARK}.xml`, Buffer.from(MARK_SLIDE));
  editXml(archive, 'ppt/_rels/presentation.xml.rels', (xml) =>
    xml.replace(/<\/(\w+:)?Relationships>/, `${MARK_LINK}$&`),
  );
  editXml(archive, 'ppt/presentation.xml', (xml) =>
    xml.replace(/(<(?:\w+:)?sldId\s[^<>]*?\w:id=)["'][^<>]*>/g, `$1"${SLIDE_MARK}"/>$&`),
  );
}

export function markOdp(archive: Archive): void {
  editXml(archive, 'content.xml', (xml) => xml.replace(/<draw:page[\s/>]/g, `${MARK_PAGE}$&`));
}

const PPT = { slide: 0x03f3, textHeader: 0x0f9f, textBytes: 0x0fa8, slideList: 0x0ff0 };
const OTHER_TEXT = 4;

function record(versionAndInstance: number, type: number, body: Buffer): Buffer {
  const header = Buffer.alloc(8);
  header.writeUInt16LE(versionAndInstance, 0);
  header.writeUInt16LE(type, 2);
  header.writeUInt32LE(body.length, 4);
  return Buffer.concat([header, body]);
}

const recordAt = (data: Buffer, at: number): Buffer => data.subarray(at, at + 8 + data.readUInt32LE(at + 4));

function withChildren(container: Buffer, change: (child: Buffer, type: number) => Buffer): Buffer {
  const children: Buffer[] = [];
  for (let at = 8; at < container.length; ) {
    const child = recordAt(container, at);
    children.push(change(child, child.readUInt16LE(2)));
    at += child.length;
  }
  return record(container.readUInt16LE(0), container.readUInt16LE(2), Buffer.concat(children));
}

/** Where the directory of the last edit keeps the offset of the document record. */
function documentPointer(data: Buffer, lastEdit: number): number {
  const wanted = data.readUInt32LE(lastEdit + 24);
  for (let at = data.readUInt32LE(lastEdit + 20) + 8; ; ) {
    const [first, count] = [data.readUInt32LE(at) & 0xfffff, data.readUInt32LE(at) >>> 20];
    if (wanted >= first && wanted < first + count) return at + 4 + (wanted - first) * 4;
    at += 4 + count * 4;
  }
}

/** Appends a new document record, so that no other record moves. */
export function markPpt(input: Buffer): Buffer {
  const mark = Buffer.concat([
    record(0, PPT.textHeader, Buffer.from([OTHER_TEXT, 0, 0, 0])),
    record(0, PPT.textBytes, Buffer.from(SLIDE_MARK)),
  ]);
  const markSlide = (child: Buffer, type: number): Buffer =>
    type === PPT.slide ? Buffer.concat([child, mark]) : child;
  try {
    const file = CFB.parse(input);
    const stream = (name: string): Buffer => Buffer.from(CFB.find(file, name)?.content ?? []);
    const data = stream('/PowerPoint Document');
    const pointer = documentPointer(data, stream('/Current User').readUInt32LE(16));
    const document = withChildren(recordAt(data, data.readUInt32LE(pointer)), (child, type) =>
      type === PPT.slideList && child.readUInt16LE(0) >> 4 === 0 ? withChildren(child, markSlide) : child,
    );
    data.writeUInt32LE(data.length, pointer);
    CFB.utils.cfb_add(file, '/PowerPoint Document', Buffer.concat([data, document]));
    return writeCompoundFile(file);
  } catch {
    // anydoc can still recover the text of a deck whose directory is damaged.
    return input;
  }
}
