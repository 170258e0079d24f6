import type { Fields } from '../binary/fields.js';

const FLAG = { target: 0x01, location: 0x08, label: 0x10, frame: 0x80, plainTarget: 0x100 };
/** The first four bytes of the class ids of the two kinds of target. */
const [URL_MONIKER, FILE_MONIKER] = [0x79eac9e0, 0x00000303];

const terminated = (bytes: Buffer, encoding: BufferEncoding = 'utf16le'): string =>
  bytes.toString(encoding).split('\0', 1)[0] ?? '';

/** The address in a link's record, from after its range. Empty if it is of an unknown kind. */
export function readHyperlink(fields: Fields): string {
  const string = (): string => terminated(fields.bytes(fields.integer(4) * 2));
  const flags = fields.skip(20).integer(4);
  if (flags & FLAG.label) string();
  if (flags & FLAG.frame) string();
  let target: string | undefined = '';
  if (flags & FLAG.target) target = flags & FLAG.plainTarget ? string() : readMoniker(fields);
  if (target === undefined) return '';
  return flags & FLAG.location ? `${target}#${string()}` : target;
}

function readMoniker(fields: Fields): string | undefined {
  const kind = fields.bytes(16).readUInt32LE(0);
  if (kind === URL_MONIKER) return terminated(fields.bytes(fields.integer(4)));
  if (kind !== FILE_MONIKER) return undefined;
  const parents = '../'.repeat(Math.min(fields.integer(2), 64));
  const shortPath = terminated(fields.bytes(fields.integer(4)), 'latin1');
  const longPath = fields.bytes(fields.skip(24).integer(4)).subarray(6);
  return parents + (terminated(longPath) || shortPath);
}

/** The text that is shown when the pointer rests on a link. */
export const readTip = (fields: Fields): string => terminated(fields.bytes(fields.left));
