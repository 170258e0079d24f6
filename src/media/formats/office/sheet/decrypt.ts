import officeCrypto from 'officecrypto-tool';
import { BytesPayload } from '../../../../core/payload.js';
import { hasText, Reader } from '../../reader.js';
import type { OfficeFacts } from '../facts.js';
import { lockedDocument } from '../inspect/compound-file.js';
import { inspectZip, ZIP_SIGNATURE } from '../inspect/zip.js';
import { XLS } from '../types.js';

/** Excel encrypts a workbook with this when only its structure is protected, and opens such a file unasked. */
const DEFAULT_PASSWORD = 'VelvetSweatshop';
const WORKBOOK_TYPE = /spreadsheetml|ms-excel/;

export async function decrypt(input: Buffer): Promise<Buffer> {
  try {
    return Buffer.from(await officeCrypto.decrypt(input, { password: DEFAULT_PASSWORD }));
  } catch {
    throw lockedDocument();
  }
}

/** The facts of the workbook inside. Any other document, and one with a password of its own, is refused as locked. */
export async function inspectEncrypted(input: Buffer): Promise<OfficeFacts> {
  const plain = await decrypt(input);
  const facts = hasText(plain, 0, ZIP_SIGNATURE)
    ? await inspectZip(new Reader(new BytesPayload(plain), 'Excel', plain))
    : !officeCrypto.isEncrypted(plain) && { kind: 'office' as const, mime: XLS };
  if (!facts || !WORKBOOK_TYPE.test(facts.mime)) throw lockedDocument();
  return { ...facts, bytes: input.length, needsConversion: "it is encrypted with Excel's default password" };
}
