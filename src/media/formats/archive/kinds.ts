/** The canonical type, the usual extension, and any synonyms. */
export const ARCHIVE_TYPES = {
  zip: ['application/zip', 'zip', 'application/x-zip-compressed'],
  tar: ['application/x-tar', 'tar'],
  '7z': ['application/x-7z-compressed', '7z'],
  rar: ['application/vnd.rar', 'rar', 'application/x-rar-compressed'],
  gzip: ['application/gzip', 'gz', 'tgz', 'application/x-gzip'],
  bzip2: ['application/x-bzip2', 'bz2', 'tbz2'],
  xz: ['application/x-xz', 'xz', 'txz'],
  zstd: ['application/zstd', 'zst', 'tzst'],
} as const satisfies Record<string, readonly [string, string, ...string[]]>;

export type Packing = keyof typeof ARCHIVE_TYPES;
export type SignedKind = Exclude<Packing, 'tar'>;

export const packingOf = (mime: string): Packing =>
  Object.entries(ARCHIVE_TYPES).find(([, [type]]) => type === mime)?.[0] as Packing;

const COMPRESSIONS = ['gzip', 'bzip2', 'xz', 'zstd'] as const;
export type Compression = (typeof COMPRESSIONS)[number];
export const isCompression = (packing: Packing): packing is Compression =>
  COMPRESSIONS.some((each) => each === packing);

/** The ways in which each may start. A zip may be empty, or begin with the mark of a split that was never needed. */
export const SIGNATURES: Record<SignedKind, string[]> = {
  zip: ['PK\x03\x04', 'PK\x05\x06', 'PK\x07\x08PK', 'PK00PK\x03\x04'],
  '7z': ['7z\xbc\xaf\x27\x1c'],
  rar: ['Rar!\x1a\x07'],
  gzip: ['\x1f\x8b\x08'],
  bzip2: [...'123456789'].flatMap((level) => [`BZh${level}1AY&SY`, `BZh${level}\x17rE8P\x90`]),
  xz: ['\xfd7zXZ\0'],
  zstd: ['\x28\xb5\x2f\xfd', '\x50\x2a\x4d\x18'],
};

export const TAR_BLOCK_BYTES = 512;
const [CHECKSUM_START, CHECKSUM_END] = [148, 156];

/** The oldest tars have no signature, but every header has a checksum. Some programs summed signed bytes. */
export function isTarHeader(block: Buffer): boolean {
  if (block.length < TAR_BLOCK_BYTES) return false;
  const stated = Number.parseInt(block.toString('latin1', CHECKSUM_START, CHECKSUM_END), 8);
  if (Number.isNaN(stated) || !block.subarray(0, TAR_BLOCK_BYTES).includes(0)) return false;
  let [unsigned, high] = [0, 0];
  for (let at = 0; at < TAR_BLOCK_BYTES; at++) {
    const byte = at >= CHECKSUM_START && at < CHECKSUM_END ? 0x20 : (block[at] as number);
    unsigned += byte;
    high += byte >> 7;
  }
  return stated === unsigned || stated === unsigned - 256 * high;
}
