import { KB } from '../../../core/units.js';
import { unsupported } from '../../capacity/mismatch.js';
import { startsWith } from '../detectors.js';
import type { Facts } from '../facts.js';
import type { Detector, Format, UnidentifiedFile } from '../format.js';
import { filenameExtension } from '../labels.js';
import { COMPOUND_FILE_SIGNATURE } from '../office/inspect/compound-file.js';
import { hasText } from '../reader.js';
import { UNREAD_KINDS, type UnreadKind } from './kinds.js';

/** Bytes that no format claims, such as a program. `mime` is the best guess, and no format's type. */
export const unknownFacts = (mime: string, bytes: number): Facts => ({ kind: 'unknown', mime, bytes });

const ANY_KIND =
  'Send an image, a PDF, an Office, text or data file, mail, an archive, audio or video. The program that made it can often export one.';

async function findKind(test: (kind: UnreadKind) => Promise<boolean>): Promise<UnreadKind | undefined> {
  for (const kind of UNREAD_KINDS) if (await test(kind)) return kind;
  return undefined;
}

const signaturesOf = ({ signatures = [] }: UnreadKind): [number, string][] =>
  signatures.map((each) => (typeof each === 'string' ? [0, each] : each));

const byExtension = ({ labels }: UnidentifiedFile): UnreadKind | undefined =>
  UNREAD_KINDS.find(({ extensions }) => extensions?.includes(filenameExtension(labels) ?? ''));

const bySignature = ({ reader }: UnidentifiedFile): Promise<UnreadKind | undefined> =>
  findKind(async (kind) => {
    for (const [offset, text] of signaturesOf(kind))
      if (hasText(await reader.upTo(offset, text.length), 0, text)) return true;
    return false;
  });

const byStream = ({ reader }: UnidentifiedFile): Promise<UnreadKind | undefined> =>
  findKind(async ({ streams = [] }) => {
    for (const name of streams) if ((await reader.indexOf(Buffer.from(`${name}\0`, 'utf16le'), 0)) >= 0) return true;
    return false;
  });

/** For a zip that is really a document, whose parts would mean little one by one. It looks in the directory. */
export async function unreadZipFacts({ reader }: UnidentifiedFile): Promise<Facts | undefined> {
  const tail = await reader.tail(256 * KB);
  // A record has its signature 46 bytes before its name, so a name that is in a folder does not count.
  const has = (name: string): boolean => hasText(tail, tail.lastIndexOf(name) - 46, 'PK\x01\x02');
  const kind = UNREAD_KINDS.find(({ entries }) => entries?.some(has));
  return kind && unknownFacts(kind.mime, reader.size);
}

const DETECTORS: Detector[] = [
  {
    // Named by its signature, or else a file stored near its start could be taken for the whole.
    evidence: 'signature',
    matches: ({ head }) => startsWith(head, COMPOUND_FILE_SIGNATURE),
    inspect: async (file) =>
      unknownFacts(((await byStream(file)) ?? byExtension(file))?.mime ?? 'application/x-cfb', file.payload.size),
  },
  {
    evidence: 'weak-signature',
    matches: () => true,
    async inspect(file) {
      const kind = (await bySignature(file)) ?? byExtension(file);
      return kind && unknownFacts(kind.mime, file.payload.size);
    },
  },
];

/** What is left when every listed format has declined a file. */
export const unknownFormat: Format = {
  types: {},
  detectors: DETECTORS,
  plan({ facts }) {
    const kind = UNREAD_KINDS.find(({ mime }) => mime === facts.mime);
    return {
      refusal: unsupported(kind ? `it is ${kind.name}, which no model reads` : 'no model reads files of this type'),
      wayOut: kind?.wayOut ?? ANY_KIND,
    };
  },
  examples: {},
};
