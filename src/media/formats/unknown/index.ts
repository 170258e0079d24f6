import { unsupported } from '../../capacity/mismatch.js';
import { startsWith } from '../detectors.js';
import type { Facts } from '../facts.js';
import type { Detector, Format } from '../format.js';
import { COMPOUND_FILE_SIGNATURE } from '../office/inspect/compound-file.js';
import { ZIP_SIGNATURE } from '../office/inspect/zip.js';

/** Bytes that no format claims, such as an archive or a program. `mime` is the best guess, and no format's type. */
export const unknownFacts = (mime: string, bytes: number): Facts => ({ kind: 'unknown', mime, bytes });

/** Named by its signature, or else a file stored near its start could be taken for the whole. */
const container = (mime: string, signature: string): Detector => ({
  evidence: 'signature',
  matches: ({ head }) => startsWith(head, signature),
  inspect: async ({ payload }) => unknownFacts(mime, payload.size),
});

/** What is left when every listed format has declined a file. */
export const unknownFormat: Format = {
  types: {},
  detectors: [container('application/zip', ZIP_SIGNATURE), container('application/x-cfb', COMPOUND_FILE_SIGNATURE)],
  plan: () => ({
    refusal: unsupported('no model reads files of this type'),
    wayOut: 'Send an image, a PDF, an Office or text file, audio or video. Unpack an archive first.',
  }),
  examples: {},
};
