import type { Step } from '../../core/media.js';

/** Text for the model: content, a label for the next file, or a note in square brackets about what is left out. */
export interface TextPiece {
  type: 'text';
  text: string;
}

export interface Region {
  left: number;
  top: number;
  width: number;
  height: number;
}

export interface FilePiece {
  type: 'file';
  mime: string;
  bytes: Buffer;
  /** Always set for an image. */
  width?: number;
  height?: number;
  /** For a slice: the part of the caller's picture that it shows, in that picture's pixels. */
  region?: Region;
  /** Always set for a PDF. */
  pages?: number;
  /** Set for audio and video. */
  seconds?: number;
}

/** One text or file that an attachment has become. Plain data, which passes between processes and is cached. */
export type Piece = TextPiece | FilePiece;

/** A file that was taken out of another. */
export interface Member {
  /** Its name in the container: untrusted text, which is shown and never opened. */
  path: string;
  /** What the container says of its type, such as a mail part's `content-type` with its charset. */
  declaredType?: string;
  bytes: Buffer;
}

/** What a converter returns: what the model gets, in order, and what the caller is told about it. */
export interface Converted {
  pieces: Piece[];
  steps: Step[];
  /** Only from a format's `unpack`. */
  members?: Member[];
}
