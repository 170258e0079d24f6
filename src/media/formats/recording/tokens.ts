import type { ModelProfile } from '../../../catalog/profile.js';
import type { ViewingHints } from '../../../core/media.js';
import { kindOfMime } from '../../../core/mime.js';
import type { Measures } from '../format.js';

/** For a recording that was never opened, or whose container does not tell. */
const ASSUMED_SECONDS = 60;

/** How long the part of a recording is that the caller asked for. */
export function clipSeconds(seconds: number | undefined, { startSeconds = 0, endSeconds }: ViewingHints): number {
  const end = Math.min(endSeconds ?? Number.POSITIVE_INFINITY, seconds ?? endSeconds ?? startSeconds + ASSUMED_SECONDS);
  return Math.max(0, end - startSeconds);
}

export function recordingTokens({ mime, seconds }: Measures, hints: ViewingHints, profile: ModelProfile): number {
  const clip = profile.video.clips ? hints : {};
  const length = clipSeconds(seconds, clip);
  if (kindOfMime(mime) === 'audio') return Math.ceil(length * profile.audio.tokensPerSecond);
  return Math.ceil(length * profile.video.tokensPerSecond * (clip.fps ?? 1));
}
