import { posix } from 'node:path';
import { inflateSync, constants as zlib } from 'node:zlib';
import { GatewayError } from '../../../../core/errors.js';
import type { Converted } from '../../../run/piece.js';
import { childrenOf, parseXml } from '../../markup/xml-tree.js';
import { MemberList } from '../../member-list.js';
import { hasText } from '../../reader.js';
import { type Archive, readArchive, writeArchive } from '../convert/archive.js';
import { EMBEDDING_TYPES } from '../inventory/inventory.js';
import { partsOf } from '../inventory/package-parts.js';
import type { EmbeddedFilesRecipe } from '../recipes.js';
import { OBJECT_STORAGE } from './inspect-compound-file.js';
import { EMBEDDED_DOCUMENT, MANIFEST } from './inspect-zip.js';
import { addEmbedded, addObject, type Streams, streamsOf } from './ole-object.js';

const POWERPOINT = { headerBytes: 8, objectStorage: 0x1011, compressed: 0x10 };

/** The files that are embedded in an Office file. */
export async function unpackOffice(input: Buffer, { limits, pages }: EmbeddedFilesRecipe): Promise<Converted> {
  const list = new MemberList(limits);
  try {
    const archive = hasText(input, 0, 'PK') ? await readArchive(input) : undefined;
    if (!archive) addFromCompoundFile(list, streamsOf(input));
    else if (archive.has(MANIFEST)) addFromOpenDocument(list, archive);
    else addFromOoxml(list, archive, pages);
  } catch (error) {
    if (error instanceof GatewayError) throw error;
    // The document itself may still be readable.
    list.omit('embedded files', 'the index of them is damaged');
  }
  return list.finish();
}

function addFromOoxml(list: MemberList, archive: Archive, pages: EmbeddedFilesRecipe['pages']): void {
  const types = new Map(
    childrenOf(parseXml(archive.get('[Content_Types].xml'))).map(({ attributes }) => [
      attributes.PartName ?? `.${attributes.Extension}`,
      attributes.ContentType,
    ]),
  );
  for (const { name, type, ownerType } of partsOf(archive, pages)) {
    const bytes = archive.get(name);
    if (!bytes || !EMBEDDING_TYPES.includes(type) || ownerType === 'chart' || ownerType === 'chartEx') continue;
    addEmbedded(list, posix.basename(name), bytes, types.get(`/${name}`) ?? types.get(posix.extname(name)));
  }
}

/** An embedded OpenDocument file is stored unzipped, as a folder. */
function addFromOpenDocument(list: MemberList, archive: Archive): void {
  const folders = byFolder(archive, (name) => name.indexOf('/'));
  for (const { attributes } of childrenOf(parseXml(archive.get(MANIFEST)))) {
    const { 'full-path': name = '', 'media-type': type = '' } = attributes;
    if (!EMBEDDED_DOCUMENT.test(type)) continue;
    const path = name.replace(/\/$/, '');
    const [file, folder] = [archive.get(path), folders.get(path)];
    folders.delete(path);
    if (folder?.has('content.xml')) {
      list.add({ path, bytes: writeArchive(new Map([['mimetype', Buffer.from(type)], ...folder])) });
    } else if (file && !path.includes('/')) addEmbedded(list, path, file);
  }
}

function addFromCompoundFile(list: MemberList, streams: Streams): void {
  const pool = 'ObjectPool/';
  for (const [path, storage] of byFolder(streams, (name) =>
    name.indexOf('/', name.startsWith(pool) ? pool.length : 0),
  )) {
    const name = posix.basename(path);
    if (OBJECT_STORAGE.test(name)) addObject(list, name, () => storage);
  }
  const deck = streams.get('PowerPoint Document') ?? Buffer.alloc(0);
  let count = 0;
  for (let at = 0; at + POWERPOINT.headerBytes <= deck.length; ) {
    const record = deck.subarray(at, at + POWERPOINT.headerBytes + deck.readUInt32LE(at + 4));
    at += record.length;
    if (record.readUInt16LE(2) !== POWERPOINT.objectStorage) continue;
    addObject(list, `Object ${++count}`, () => deckObject(record, list.bytesLeft));
  }
}

/** Nothing for the deck's macros, which are stored in the same way. */
function deckObject(record: Buffer, maxBytes: number): Streams | undefined {
  const body = record.subarray(POWERPOINT.headerBytes);
  const options = { maxOutputLength: maxBytes, finishFlush: zlib.Z_SYNC_FLUSH };
  const streams = streamsOf(record[0] === POWERPOINT.compressed ? inflateSync(body.subarray(4), options) : body);
  return [...streams.keys()].some((name) => /^VBA\//i.test(name)) ? undefined : streams;
}

/** Groups files by the part of their path before the slash that `slashIn` finds. */
function byFolder(files: Map<string, Buffer>, slashIn: (name: string) => number): Map<string, Map<string, Buffer>> {
  const folders = new Map<string, Map<string, Buffer>>();
  for (const [name, data] of files) {
    const slash = slashIn(name);
    if (slash < 0) continue;
    const folder = name.slice(0, slash);
    folders.set(folder, (folders.get(folder) ?? new Map()).set(name.slice(slash + 1), data));
  }
  return folders;
}
