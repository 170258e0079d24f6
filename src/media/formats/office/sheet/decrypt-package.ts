import { createDecipheriv, hash } from 'node:crypto';
import { childOf, descendantsOf, parseXml } from '../../markup/xml-tree.js';

const AGILE_VERSION = 4;
const STANDARD_SPINS = 50_000;
/** Ten times what Office asks for. */
const MAX_SPINS = 1_000_000;
const SEGMENT_BYTES = 4096;
const BLOCK_BYTES = 16;
/** Hashed with the password, it gives the key that the package's own key is encrypted with. */
const KEY_PURPOSE = Buffer.from('146e0be7abacd0d6', 'hex');

const digest = (algorithm: string, ...data: Buffer[]): Buffer => hash(algorithm, Buffer.concat(data), 'buffer');
const base64 = (text = ''): Buffer => Buffer.from(text, 'base64');

function counter(value: number): Buffer {
  const bytes = Buffer.allocUnsafe(4);
  bytes.writeUInt32LE(value);
  return bytes;
}

/** An OOXML package, from the two streams that it is encrypted in. A wrong password gives noise. */
export function decryptPackage(info: Buffer, stream: Buffer, password: string): Buffer {
  const decrypt = info.readUInt16LE(2) === AGILE_VERSION ? decryptAgile : decryptStandard;
  return decrypt(info, stream.subarray(8), password).subarray(0, stream.readUInt32LE(0));
}

function stretch(algorithm: string, salt: Buffer, password: string, spins: number): Buffer {
  let value = digest(algorithm, salt, Buffer.from(password, 'utf16le'));
  for (let spin = 0; spin < Math.min(spins, MAX_SPINS); spin++) value = digest(algorithm, counter(spin), value);
  return value;
}

const aes = (data: Buffer, key: Buffer, vector?: Buffer): Buffer =>
  createDecipheriv(`aes-${key.length * 8}-${vector ? 'cbc' : 'ecb'}`, key, vector?.subarray(0, BLOCK_BYTES) ?? null)
    .setAutoPadding(false)
    .update(data);

/** Office 2010 and later. */
function decryptAgile(info: Buffer, data: Buffer, password: string): Buffer {
  const root = parseXml(info.subarray(8));
  const ofData = childOf(root, 'keyData')?.attributes ?? {};
  const ofKey = descendantsOf(root, 'encryptedKey').find(({ attributes }) => attributes.spinCount)?.attributes ?? {};
  const [algorithm, salt] = [ofKey.hashAlgorithm ?? '', base64(ofKey.saltValue)];
  const outerKey = digest(algorithm, stretch(algorithm, salt, password, Number(ofKey.spinCount)), KEY_PURPOSE);
  const key = aes(base64(ofKey.encryptedKeyValue), outerKey.subarray(0, Number(ofKey.keyBits) / 8), salt);
  const segments = Array.from({ length: Math.ceil(data.length / SEGMENT_BYTES) }, (_, index) =>
    aes(
      data.subarray(index * SEGMENT_BYTES, (index + 1) * SEGMENT_BYTES),
      key.subarray(0, Number(ofData.keyBits) / 8),
      digest(ofData.hashAlgorithm ?? '', base64(ofData.saltValue), counter(index)),
    ),
  );
  return Buffer.concat(segments);
}

/** Office 2007. */
function decryptStandard(info: Buffer, data: Buffer, password: string): Buffer {
  const [saltAt, keyBytes] = [16 + info.readUInt32LE(8), info.readUInt32LE(28) / 8];
  const stretched = stretch('sha1', info.subarray(saltAt, saltAt + BLOCK_BYTES), password, STANDARD_SPINS);
  const seed = digest('sha1', stretched, counter(0));
  const halves = [0x36, 0x5c].map((pad) =>
    digest('sha1', Buffer.from(Array.from({ length: 64 }, (_, index) => pad ^ (seed[index] ?? 0)))),
  );
  return aes(data, Buffer.concat(halves).subarray(0, keyBytes));
}
