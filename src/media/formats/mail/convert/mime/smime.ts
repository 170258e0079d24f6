export const ENCRYPTED = 'it is encrypted, and only a mail program with the key can open it';

const DATA = Buffer.from('06092a864886f70d010701', 'hex');
const SIGNED_DATA = Buffer.from('06092a864886f70d010702', 'hex');
const [OCTETS, CONSTRUCTED_OCTETS, EXPLICIT] = [0x04, 0x24, 0xa0];

/** The content of a CMS SignedData (RFC 5652), which follows the first mention of the type "data", whole or in pieces. */
export function signedContent(envelope: Buffer): Buffer | undefined {
  const type = envelope.indexOf(DATA);
  if (type < 0 || !envelope.subarray(0, 32).includes(SIGNED_DATA)) return undefined;
  const pieces: Buffer[] = [];
  let at = type + DATA.length;
  for (const wrapper of [EXPLICIT, CONSTRUCTED_OCTETS]) if (envelope[at] === wrapper) at = valueAt(envelope, at).start;
  while (envelope[at] === OCTETS) {
    const { start, length } = valueAt(envelope, at);
    pieces.push(envelope.subarray(start, start + length));
    at = start + length;
  }
  return pieces.length > 0 ? Buffer.concat(pieces) : undefined;
}

/** After a tag comes a short length, or the number of bytes of a long one. */
function valueAt(bytes: Buffer, tagAt: number): { start: number; length: number } {
  const first = bytes[tagAt + 1] ?? 0;
  if (first < 0x80) return { start: tagAt + 2, length: first };
  const start = tagAt + 2 + (first & 0x7f);
  return { start, length: bytes.subarray(tagAt + 2, start).reduce((length, byte) => length * 256 + byte, 0) };
}
