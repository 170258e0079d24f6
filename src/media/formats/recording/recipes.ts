import type { Detail } from '../../../core/media.js';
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
  /** Whether the caller set `fps`. Then repeats are kept, as long as there is room. */
  isRateAsked?: boolean;
  /** How many frames to spread through footage that never stands still. The whole budget, when absent. */
  spread?: number;
  detail?: Detail;
  pictures: PictureBudget;
}

export type TranscriptRecipe = Pick<AudioRecipe, 'facts' | 'clip'>;
