import { childConverter, conversion } from '../../run/converter.js';
import { startsWith } from '../detectors.js';
import type { Detector, Format } from '../format.js';
import { planContainer } from '../part-plan.js';
import { unreadZipFacts } from '../unknown/index.js';
import type { unpackArchive } from './convert/unpack.js';
import {
  ARCHIVE_TYPES,
  isCompression,
  isTarHeader,
  type Packing,
  packingOf,
  SIGNATURES,
  type SignedKind,
} from './kinds.js';

const UNPACK_ARCHIVE = childConverter<typeof unpackArchive>({
  name: 'unpackArchive',
  module: new URL('./convert/unpack.js', import.meta.url),
  produces: 'its files',
});

const detector = (packing: Packing, matches: (head: Buffer) => boolean): Detector => ({
  evidence: 'signature',
  name: packing,
  matches: ({ head }) => matches(head),
  async inspect(file) {
    const document = packing === 'zip' ? await unreadZipFacts(file) : undefined;
    return document ?? { kind: 'archive', mime: ARCHIVE_TYPES[packing][0], bytes: file.payload.size };
  },
});

/** Archives and compressed files. A compressed tar is one archive. */
export const archiveFormat: Format = {
  types: Object.fromEntries(Object.values(ARCHIVE_TYPES).map(([mime, ...names]) => [mime, names])),
  detectors: [
    detector('tar', isTarHeader),
    ...Object.entries(SIGNATURES).map(([packing, signatures]) =>
      detector(packing as SignedKind, (head) => startsWith(head, ...signatures)),
    ),
  ],
  unpack({ mime }, { limits, filename }) {
    const packing = packingOf(mime);
    return conversion(UNPACK_ARCHIVE, { packing, limits, ...(isCompression(packing) && { filename }) });
  },
  plan: (_file, _capacity, context) => planContainer(context),
  examples: Object.fromEntries(
    (['zip', 'tar', 'gzip', '7z'] as const).map((packing) => [
      ARCHIVE_TYPES[packing][1],
      { kind: 'archive', mime: ARCHIVE_TYPES[packing][0] },
    ]),
  ),
};
