import { corrupt } from '../../../reader.js';
import { lockedDocument } from '../../inspect/compound-file.js';
import { type ArtRecord, childOf, descendantsOf, numberIn, recordAt, recordsIn, wideText } from '../art/records.js';
import { storedPictures } from '../art/shapes.js';
import { type Streams, tooOld } from '../streams.js';

export const PPT = {
  document: 0x03e8,
  slide: 0x03ef,
  notes: 0x03f1,
  listEntry: 0x03f3,
  show: 0x03f9,
  drawingGroup: 0x040b,
  drawing: 0x040c,
  objectReference: 0x0bc1,
  placeholder: 0x0bc3,
  textReference: 0x0f9e,
  textHeader: 0x0f9f,
  wideText: 0x0fa0,
  textStyle: 0x0fa1,
  text: 0x0fa8,
  numbering: 0x0fac,
  outlineNumberings: 0x0fae,
  outlineNumbering: 0x0faf,
  font: 0x0fb7,
  string: 0x0fba,
  object: 0x0fc3,
  embedding: 0x0fcc,
  linkId: 0x0fd3,
  link: 0x0fd7,
  footers: 0x0fd9,
  footerFlags: 0x0fda,
  actionRange: 0x0fdf,
  list: 0x0ff0,
  action: 0x0ff2,
  actionSettings: 0x0ff3,
  edit: 0x0ff5,
  directory: 0x1772,
  comment: 0x2ee0,
};
const LISTS = { slides: 0, masters: 1, notes: 2 };
const [LINK_ADDRESS, LINK_PLACE] = [1, 3];

/** The records of one shape's text, from its header to the next. */
export interface TextRecords {
  records: ArtRecord[];
  numbering?: ArtRecord;
}

/** A slide, a master or a page of notes. */
export interface Page {
  id: number;
  /** Undefined when the file has lost it. */
  record?: ArtRecord;
  /** The text of its placeholders, which older versions keep in the document's outline. */
  outline: TextRecords[];
}

export interface Deck extends Record<keyof typeof LISTS, Page[]> {
  document: ArtRecord;
  fonts: Map<number, string>;
  links: Map<number, string>;
  pictures: (Buffer | undefined)[];
  /** The ids of the objects that are stored in the file, which are unpacked apart from its text. */
  embedded: Set<number>;
}

export const stringIn = (record: ArtRecord | undefined, instance: number): string =>
  wideText(childOf(record, PPT.string, instance)?.body);

export function deckOf(streams: Streams): Deck {
  // A file for both PowerPoint 95 and 97 has the newer streams in a folder.
  const stream = (name: string): Buffer => streams.get(`PP97_DUALSTORAGE/${name}`, name);
  const data = stream('PowerPoint Document');
  const { offsets, documentId } = directoryOf(data, stream('Current User'));
  // Entries that share their bytes could otherwise make a small file endless.
  let unread = data.length * 2;
  const stored = (id: number): ArtRecord | undefined => {
    const record = recordAt(data, offsets.get(id) ?? Infinity);
    unread -= record?.body.length ?? 0;
    if (unread < 0) throw corrupt('PPT', 'its slides overlap');
    return record;
  };
  const document = stored(documentId);
  if (document?.type !== PPT.document) {
    throw streams.get('PersistentStorage Directory').length > 0
      ? tooOld('PowerPoint 95', 'PPTX')
      : corrupt('PPT', 'its list of slides is missing');
  }
  const [slides = [], masters = [], notes = []] = Object.values(LISTS).map((list) =>
    pagesIn(childOf(document, PPT.list, list), stored),
  );
  addNumbering(document, slides);
  const address = (link: ArtRecord): string =>
    stringIn(link, LINK_ADDRESS) &&
    [stringIn(link, LINK_ADDRESS), stringIn(link, LINK_PLACE)].filter(Boolean).join('#');
  return {
    document,
    slides,
    masters,
    notes,
    fonts: new Map(
      descendantsOf(document, PPT.font).map(({ instance, body }) => [instance, wideText(body.subarray(0, 64))]),
    ),
    links: new Map(
      descendantsOf(document, PPT.link).map((link) => [numberIn(childOf(link, PPT.linkId)), address(link)]),
    ),
    embedded: new Set(descendantsOf(document, PPT.embedding).map((object) => numberIn(childOf(object, PPT.object), 8))),
    pictures: storedPictures(childOf(document, PPT.drawingGroup), stream('Pictures')),
  };
}

/** Each save appends what changed, and a directory of where it is. The newest entry for an id counts. */
function directoryOf(data: Buffer, user: Buffer): { offsets: Map<number, number>; documentId: number } {
  const atom = (at: number): ArtRecord | undefined => recordAt(data, at, Infinity);
  const edits = new Set<ArtRecord>();
  const current = user.length >= 20 ? user.readUInt32LE(16) : 0;
  for (let at = current, end = data.length, edit = atom(at); edit?.type === PPT.edit && at < end; edit = atom(at)) {
    edits.add(edit);
    [end, at] = [at, numberIn(edit, 8)];
  }
  // Where the chain of saves is broken, the order of the file stands in for it.
  const top = recordsIn(data, Infinity).reverse();
  const [last = top.find(({ type }) => type === PPT.edit)] = edits;
  if (numberIn(last, 28) > 0) throw lockedDocument();
  const offsets = new Map<number, number>();
  let room = data.length * 2;
  for (const directory of [...Array.from(edits, (edit) => atom(numberIn(edit, 12))), ...top]) {
    if (directory?.type !== PPT.directory) continue;
    room -= directory.body.length;
    for (let at = 0; room >= 0 && at < directory.body.length; ) {
      const entry = numberIn(directory, at);
      at += 4;
      for (
        let id = entry & 0xfffff, left = entry >>> 20;
        left > 0 && at < directory.body.length;
        id++, left--, at += 4
      ) {
        if (!offsets.has(id)) offsets.set(id, numberIn(directory, at));
      }
    }
  }
  return { offsets, documentId: numberIn(last, 16) };
}

function pagesIn(list: ArtRecord | undefined, stored: (id: number) => ArtRecord | undefined): Page[] {
  const pages: Page[] = [];
  for (const record of list?.children ?? []) {
    if (record.type === PPT.listEntry)
      pages.push({ id: numberIn(record, 12), record: stored(numberIn(record)), outline: [] });
    else if (record.type === PPT.textHeader) pages.at(-1)?.outline.push({ records: [record] });
    else pages.at(-1)?.outline.at(-1)?.records.push(record);
  }
  return pages;
}

/** Numbered lists came after the outline's records were fixed, so they are kept apart from them. */
function addNumbering(document: ArtRecord, slides: Page[]): void {
  const byId = new Map(slides.map((slide) => [slide.id, slide]));
  const records = descendantsOf(document, PPT.outlineNumberings).flatMap(({ children }) => children);
  records.forEach((header, index) => {
    const text =
      header.type === PPT.outlineNumbering ? byId.get(numberIn(header))?.outline[header.instance] : undefined;
    if (text) text.numbering = records[index + 1];
  });
}
