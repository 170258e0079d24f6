import type { PictureBudget } from '../../capacity/picture-budget.js';
import type { RecordingFacts, VideoFacts } from './facts.js';

/** The stretch of a recording that the caller asked for. */
export interface Clip {
  startSeconds?: number;
  endSeconds?: number;
}

/** Audio, or the soundtrack of a video, in one of `types`. */
export interface AudioRecipe {
  facts: RecordingFacts;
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

export type TranscriptRecipe = Pick<AudioRecipe, 'facts' | 'clip'>;
