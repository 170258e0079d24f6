import type { ModelProfile } from '../../catalog/profile.js';
import type { ViewingHints } from '../../core/media.js';
import { kindOfMime } from '../../core/mime.js';
import { imageTokens, tokenRuleFor } from '../capacity/image-tokens.js';
import type { FilePiece } from '../run/piece.js';

/** Stand-ins for what cannot be known of a file that we do not open, or that its container does not tell. */
const ASSUMED = { width: 1600, height: 1200, pages: 5, seconds: 60 };

/** How long the part of a recording is that the caller asked for. */
export function clipSeconds(seconds: number | undefined, { startSeconds = 0, endSeconds }: ViewingHints): number {
  const end = Math.min(endSeconds ?? Number.POSITIVE_INFINITY, seconds ?? endSeconds ?? startSeconds + ASSUMED.seconds);
  return Math.max(0, end - startSeconds);
}

/** What one file costs the model. */
export function fileTokens(file: Omit<FilePiece, 'bytes'>, hints: ViewingHints, profile: ModelProfile): number {
  const { width = ASSUMED.width, height = ASSUMED.height, pages = ASSUMED.pages } = file;
  const clip = profile.video.clips ? hints : {};
  switch (kindOfMime(file.mime)) {
    case 'image':
      return imageTokens({ width, height }, tokenRuleFor(profile, hints.detail));
    case 'document':
      return pages * profile.document.tokensPerPage;
    case 'audio':
      return Math.ceil(clipSeconds(file.seconds, clip) * profile.audio.tokensPerSecond);
    case 'video':
      return Math.ceil(clipSeconds(file.seconds, clip) * profile.video.tokensPerSecond * (clip.fps ?? 1));
  }
}
