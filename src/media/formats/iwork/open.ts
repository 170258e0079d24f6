import { gunzipSync } from 'node:zlib';
import { GatewayError } from '../../../core/errors.js';
import { BytesPayload } from '../../../core/payload.js';
import { formatBytes, KB, MB } from '../../../core/units.js';
import { readDirectory, unpack, unzippedSize } from '../office/inspect/zip.js';
import { Reader } from '../reader.js';
import type { Application } from './facts.js';
import { ObjectStore } from './iwa/objects.js';
import { applicationOf } from './iwa/read.js';
import { IworkPackage } from './package.js';

/** For what is packed a second time inside the ZIP file, which its directory does not count. */
const MAX_INDEX_BYTES = 256 * MB;

const readerOf = (bytes: Buffer): Reader => new Reader(new BytesPayload(bytes), 'iWork', bytes);
export const isXml = ({ index }: IworkPackage): boolean => index.startsWith('index.');
export const openPackage = async (input: Buffer): Promise<IworkPackage> =>
  (await IworkPackage.open(readerOf(input))) as IworkPackage;

/** Runs in a converter process. Content that cannot be read is left for the converter, which may find a preview. */
export async function identifyIwork(input: Buffer): Promise<Application> {
  const files = await openPackage(input);
  if (files.index.includes('.apxl')) return 'keynote';
  try {
    if (!isXml(files)) return applicationOf(await readObjects(files, /Document\.iwa$/));
    return (await readXml(files)).subarray(0, 4 * KB).includes('<ls:document') ? 'numbers' : 'pages';
  } catch {
    return 'pages';
  }
}

export async function readXml(files: IworkPackage): Promise<Buffer> {
  const bytes = await readIndex(files);
  return files.index.endsWith('.gz') ? gunzipSync(bytes, { maxOutputLength: MAX_INDEX_BYTES }) : bytes;
}

export async function readObjects(files: IworkPackage, wanted = /\.iwa$/): Promise<ObjectStore> {
  const store = new ObjectStore(MAX_INDEX_BYTES);
  if (files.index === 'Index.zip') {
    const reader = readerOf(await readIndex(files));
    const entries = (await readDirectory(reader)).filter(({ name }) => wanted.test(name));
    checkSize(unzippedSize(entries));
    for (const entry of entries) store.add(entry.name, await unpack(reader, entry));
  } else {
    const entries = [...files.entries].filter(([name]) => name.startsWith('Index/') && wanted.test(name));
    checkSize(unzippedSize(entries.map(([, entry]) => entry)));
    for (const [name] of entries) store.add(name, (await files.read(name)) as Buffer);
  }
  return store;
}

async function readIndex(files: IworkPackage): Promise<Buffer> {
  checkSize(files.entries.get(files.index)?.size ?? 0);
  return (await files.read(files.index)) as Buffer;
}

function checkSize(bytes: number): void {
  if (bytes <= MAX_INDEX_BYTES) return;
  const message = `The content of the iWork file unpacks to more than ${formatBytes(MAX_INDEX_BYTES)}. Export the part that matters as a PDF.`;
  throw new GatewayError('media_too_large', message);
}
