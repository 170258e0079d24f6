import type { Attachment, MediaKind, Step } from '../../core/media.js';
import type { Payload } from '../../core/payload.js';
import type { Facts } from '../formats/facts.js';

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
}
