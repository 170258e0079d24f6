import type { Attachment, MediaKind, Step } from '../../core/media.js';
import type { Payload } from '../../core/payload.js';
import type { Facts } from '../formats/facts.js';
import type { Piece } from '../run/piece.js';

/** A file that the provider will fetch for itself. We have not read it, so its type is what its labels say. */
export interface LinkFacts extends Facts {
  kind: 'link';
  via: 'url' | 'bucket' | 'youtube';
  uri: string;
  mediaKind: MediaKind;
  /** It adds nothing to the request's body. */
  bytes: 0;
}

export const isLink = (facts: Facts): facts is LinkFacts => facts.kind === 'link';

/** An attachment that has been resolved and inspected, ready to be planned. */
export interface InspectedFile {
  attachment: Attachment;
  facts: Facts;
  /** Absent for a link. */
  payload?: Payload;
  /** What it took to get this far, such as a download. */
  steps: Step[];
  cache?: 'hit' | 'miss';
  /** For a file that came out of an attachment: its path there, and the attachment's bytes. */
  member?: { path: string; origin: Payload };
  /** For a container: its own text, which unpacking gave. */
  unpacked?: Piece[];
}

/** The caller's own file. What is made from it is filed under it, so as to be deleted with it. */
export const originOf = (file: InspectedFile | undefined): Payload | undefined => file?.member?.origin ?? file?.payload;
