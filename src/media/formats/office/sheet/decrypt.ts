import { BytesPayload } from '../../../../core/payload.js';
import { hasText, Reader } from '../../reader.js';
import { zipExtras } from '../embedded/inspect-zip.js';
import type { OfficeFacts } from '../facts.js';
import { lockedDocument } from '../inspect/compound-file.js';
import { inspectZip, ZIP_SIGNATURE } from '../inspect/zip.js';
import { streamsOf } from '../legacy/streams.js';
import { XLS } from '../types.js';
import { decryptPackage } from './decrypt-package.js';

/** Excel encrypts a workbook with this when only its structure is protected, and opens such a file unasked. */
const DEFAULT_PASSWORD = 'VelvetSweatshop';
const WORKBOOK_TYPE = /spreadsheetml|ms-excel/;

const readerOf = (plain: Buffer): Reader => new Reader(new BytesPayload(plain), 'Excel', plain);

/** For a decrypted package. */
export const embedsFiles = async (plain: Buffer): Promise<boolean> =>
  (await zipExtras(readerOf(plain))).hasEmbeddedFiles === true;

/** A package or an xls. Refuses one that has another password. */
export async function decrypt(input: Buffer): Promise<Buffer> {
  const plain = await tryDefaultPassword(input).catch(() => undefined);
  if (!plain) throw lockedDocument();
  return plain;
}

async function tryDefaultPassword(input: Buffer): Promise<Buffer | undefined> {
  const streams = streamsOf(input);
  const [info, stream] = [streams.get('EncryptionInfo'), streams.get('EncryptedPackage')];
  if (stream.length > 0) {
    // The library takes seconds to derive a package's key, which every locked document would cost.
    const plain = decryptPackage(info, stream, DEFAULT_PASSWORD);
    return hasText(plain, 0, ZIP_SIGNATURE) ? plain : undefined;
  }
  const { default: officeCrypto } = await import('officecrypto-tool');
  const plain = await officeCrypto.decrypt(input, { password: DEFAULT_PASSWORD });
  return plain === input ? undefined : Buffer.from(plain);
}

/** The facts of the workbook inside. Any other document is refused as locked. */
export async function inspectEncrypted(input: Buffer): Promise<OfficeFacts> {
  const plain = await decrypt(input);
  const reader = readerOf(plain);
  const isPackage = hasText(plain, 0, ZIP_SIGNATURE);
  const facts = isPackage ? await inspectZip(reader) : { kind: 'office' as const, mime: XLS };
  if (!facts || !WORKBOOK_TYPE.test(facts.mime)) throw lockedDocument();
  const hasMacros = isPackage && (await zipExtras(reader)).hasMacros;
  return {
    ...facts,
    ...(hasMacros && { hasMacros }),
    bytes: input.length,
    needsConversion: "it is encrypted with Excel's default password",
  };
}
