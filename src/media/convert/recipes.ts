import type { ImageTokenRule } from '../../catalog/profile.js';
import type { AudioFacts, ImageFacts, OfficeFacts, TextFacts, VideoFacts } from '../formats/facts.js';

// A recipe is plain data and holds all that a converter needs, so with the file's hash it is the key of the result.

/** What every image that a converter makes has to meet. */
export interface ImageLimits {
  types: string[];
  maxBytes: number;
  maxSide: number;
  maxPixels: number;
  minSide: number;
  minPixels: number;
  /** Tells the size past which the model gains nothing. */
  tokens: ImageTokenRule;
}

/** Room for the pictures of one file. A recipe without it is for a model that cannot see. */
export interface PictureBudget {
  limits: ImageLimits;
  maxCount: number;
}

export interface ImageRecipe {
  facts: ImageFacts;
  /** Shared by its pages or slices. */
  pictures: PictureBudget;
  /** How many overlapping slices to cut along its long side. */
  slices: number;
}

/** Several images, laid end to end in the input, become the numbered cells of one. */
export interface SheetRecipe {
  lengths: number[];
  limits: ImageLimits;
}

/** A PDF stays a PDF, without encryption, as far as it fits. */
export interface PdfTrimRecipe {
  maxPages: number;
  maxBytes: number;
  /** Whether the pages that do not fit may follow as text. If not, a PDF that does not fit whole is refused. */
  restAsText: boolean;
  /** For those of the later pages that need a picture. */
  pictures?: PictureBudget;
}

export interface PdfTextRecipe {
  pictures?: PictureBudget;
}

export interface OfficeRecipe {
  facts: OfficeFacts;
  pictures?: PictureBudget;
  /** A spreadsheet past this is summarised. */
  maxTokens: number;
}

export interface TableRecipe {
  facts: TextFacts;
  maxTokens: number;
}

/** The stretch of a recording that the caller asked for. */
export interface Clip {
  startSeconds?: number;
  endSeconds?: number;
}

/** Audio, or the soundtrack of a video, in one of `types`. */
export interface AudioRecipe {
  facts: AudioFacts | VideoFacts;
  clip: Clip;
  types: string[];
  maxBytes: number;
}

export interface VideoRecipe {
  facts: VideoFacts;
  clip: Clip;
  types: string[];
  maxBytes: number;
}

export interface FramesRecipe {
  facts: VideoFacts;
  clip: Clip;
  /** Frames a second, lowered when the budget cannot hold that many. */
  fps: number;
  pictures: PictureBudget;
}
