import { MB } from '../../../../core/units.js';
import { corrupt, hasText, type Reader, truncated } from '../../reader.js';
import { hdrOf, type ImageFacts, type ImageTraits, imageFacts } from '../facts.js';

interface Box {
  type: string;
  body: Buffer;
}

interface Item {
  id: number;
  type: string;
  hidden: boolean;
}

interface Contents {
  primary: number;
  items: Item[];
  properties: Map<number, Box[]>;
  pictures: Item[];
}

export interface HeifPicture {
  primary: boolean;
  /** An ICC profile. */
  profile?: Buffer;
  /** The colour primaries, by their number in ITU-T H.273. */
  primaries?: number;
}

const BRANDS = /^(hei[cxms]|hev[cx]|mif[12]|msf1|avi[fs])$/;
const PICTURE_TYPES = new Set(['hvc1', 'av01', 'grid', 'iden', 'iovl', 'jpeg']);
const ALPHA_PLANE = /auxiliary:alpha|hevc:2015:auxid:1/;
const MAX_META_BYTES = MB;

function brandsOf(head: Buffer): string[] {
  return head.toString('latin1', 8, Math.min(head.readUInt32BE(0), 256)).match(/.{4}/gs) ?? [];
}

export const isHeif = (head: Buffer): boolean =>
  hasText(head, 4, 'ftyp') && brandsOf(head).some((brand) => BRANDS.test(brand));

/** HEIC and AVIF, which describe their pictures as items with properties. */
export async function inspectHeif(reader: Reader): Promise<ImageFacts> {
  const brands = brandsOf(await reader.upTo(0, 256));
  const { primary, items, properties, pictures } = await readContents(reader);
  const isAvif = brands.includes('avif') || brands.includes('avis');
  return imageFacts(reader, isAvif ? 'image/avif' : 'image/heic', {
    ...traitsOf(properties.get(primary) ?? []),
    hdr: hdrOf(transferOf(properties, primary)),
    pages: Math.max(pictures.length, 1),
    animated: brands.includes('avis') || brands.includes('msf1'),
    alpha: [...properties.values()].flat().some(isAlphaPlane),
    metadata: items.some(({ type }) => type === 'Exif' || type === 'mime'),
  });
}

/** The top-level pictures, in the order in which the decoder lists them. */
export async function heifPictures(reader: Reader): Promise<HeifPicture[]> {
  const { primary, properties, pictures } = await readContents(reader);
  return pictures.map(({ id }) => {
    const stated = coloursOf(properties, id, id === primary);
    return {
      primary: id === primary,
      profile: stated.find((body) => hasText(body, 0, 'prof') || hasText(body, 0, 'rICC'))?.subarray(4),
      primaries: stated.find((body) => hasText(body, 0, 'nclx'))?.readUInt16BE(4),
    };
  });
}

/** A picture made of tiles may leave it to them to say what its colours are. */
function coloursOf(properties: Contents['properties'], id: number, isPrimary: boolean): Buffer[] {
  const colours = (boxes: Box[]): Buffer[] => boxes.filter(({ type }) => type === 'colr').map(({ body }) => body);
  const own = colours(properties.get(id) ?? []);
  return own.length > 0 || !isPrimary ? own : colours([...properties.values()].flat()).slice(0, 1);
}

function transferOf(properties: Contents['properties'], primary: number): number {
  return (
    coloursOf(properties, primary, true)
      .find((body) => hasText(body, 0, 'nclx'))
      ?.readUInt16BE(6) ?? 0
  );
}

async function readContents(reader: Reader): Promise<Contents> {
  const meta = boxesOf(await readMeta(reader), 4);
  const pitm = bodyOf(meta, 'pitm');
  const items = itemsOf(bodyOf(meta, 'iinf')).sort((a, b) => a.id - b.id);
  const dependent = dependentItems(meta.find(({ type }) => type === 'iref')?.body);
  return {
    primary: pitm.readUIntBE(4, pitm[0] ? 4 : 2),
    items,
    properties: propertiesOf(boxesOf(bodyOf(meta, 'iprp'))),
    pictures: items.filter(({ id, type, hidden }) => PICTURE_TYPES.has(type) && !hidden && !dependent.has(id)),
  };
}

const isAlphaPlane = ({ type, body }: Box): boolean =>
  type === 'auxC' && ALPHA_PLANE.test(body.toString('latin1', 4, 64));

async function readMeta(reader: Reader): Promise<Buffer> {
  let meta: Buffer | undefined;
  for (let at = 0; at + 8 <= reader.size; ) {
    const header = await reader.upTo(at, 16);
    const stated = header.readUInt32BE(0);
    const size = stated === 1 ? Number(header.readBigUInt64BE(8)) : stated || reader.size - at;
    const type = header.toString('latin1', 4, 8);
    if (size < 8 || at + size > reader.size) {
      if (type === 'meta' || type === 'mdat') throw truncated(reader.format);
      break;
    }
    if (type === 'meta' && size <= MAX_META_BYTES) meta ??= await reader.exactly(at + 8, size - 8);
    at += size;
  }
  if (!meta) throw corrupt(reader.format, 'it has no list of pictures');
  return meta;
}

function boxesOf(bytes: Buffer, start = 0): Box[] {
  const boxes: Box[] = [];
  for (let at = start; at + 8 <= bytes.length; ) {
    const size = bytes.readUInt32BE(at);
    if (size < 8) break;
    boxes.push({ type: bytes.toString('latin1', at + 4, at + 8), body: bytes.subarray(at + 8, at + size) });
    at += size;
  }
  return boxes;
}

function bodyOf(boxes: Box[], type: string): Buffer {
  const box = boxes.find((candidate) => candidate.type === type);
  if (!box) throw corrupt('HEIC or AVIF', `its ${type} box is missing`);
  return box.body;
}

function itemsOf(iinf: Buffer): Item[] {
  return boxesOf(iinf, iinf[0] ? 8 : 6).map(({ body }) => {
    const idBytes = body[0] === 3 ? 4 : 2;
    const type = body.toString('latin1', 6 + idBytes, 10 + idBytes);
    return { id: body.readUIntBE(4, idBytes), type, hidden: (body.readUInt8(3) & 1) === 1 };
  });
}

/** Thumbnails, alpha and depth planes, and tiles: pictures that are part of another. */
function dependentItems(iref: Buffer | undefined): Set<number> {
  const ids = new Set<number>();
  if (!iref) return ids;
  const idBytes = iref[0] ? 4 : 2;
  const references = boxesOf(iref, 4);
  for (const { type, body } of references) {
    if (type === 'thmb' || type === 'auxl') ids.add(body.readUIntBE(0, idBytes));
    if (type !== 'dimg') continue;
    for (let at = idBytes + 2; at < body.length; at += idBytes) ids.add(body.readUIntBE(at, idBytes));
  }
  return ids;
}

function propertiesOf(iprp: Box[]): Map<number, Box[]> {
  const all = boxesOf(bodyOf(iprp, 'ipco'));
  const ipma = bodyOf(iprp, 'ipma');
  const idBytes = ipma[0] ? 4 : 2;
  const [indexBytes, indexMask] = ipma.readUInt8(3) & 1 ? [2, 0x7fff] : [1, 0x7f];
  const byItem = new Map<number, Box[]>();
  for (let at = 8, left = ipma.readUInt32BE(4); left > 0; left--) {
    const own: Box[] = [];
    byItem.set(ipma.readUIntBE(at, idBytes), own);
    const count = ipma.readUInt8(at + idBytes);
    at += idBytes + 1;
    for (let index = 0; index < count; index++, at += indexBytes) {
      const property = all[(ipma.readUIntBE(at, indexBytes) & indexMask) - 1];
      if (property) own.push(property);
    }
  }
  return byItem;
}

/** The crop and the turn apply in the order in which they are listed. */
function traitsOf(properties: Box[]): ImageTraits {
  const extent = bodyOf(properties, 'ispe');
  let [width, height] = [extent.readUInt32BE(4), extent.readUInt32BE(8)];
  let unusualSamples = false;
  for (const { type, body } of properties) {
    const fraction = (at: number): number => Math.round(body.readUInt32BE(at) / (body.readUInt32BE(at + 4) || 1));
    if (type === 'clap') [width, height] = [fraction(0), fraction(8)];
    else if (type === 'irot' && body.readUInt8(0) & 1) [width, height] = [height, width];
    else if (type === 'pixi') unusualSamples = body.readUInt8(5) > 8;
  }
  return { width, height, unusualSamples };
}
