import type { ModelProfile } from '../../catalog/profile.js';
import type { ViewingHints } from '../../core/media.js';
import type { Facts } from '../facts.js';
import type { LinkFacts } from '../subject.js';
import { imageTokens, tokenRuleFor } from './image-tokens.js';

/** Stand-ins for what cannot be known without reading the file, or that its container does not tell. */
const ASSUMED = { size: { width: 1600, height: 1200 }, pages: 5, seconds: 60, officeBytesPerToken: 12 };

/** How long the part of a recording is that the caller asked for. */
export function clipSeconds(seconds: number | undefined, { startSeconds = 0, endSeconds }: ViewingHints): number {
  const end = Math.min(endSeconds ?? Number.POSITIVE_INFINITY, seconds ?? endSeconds ?? startSeconds + ASSUMED.seconds);
  return Math.max(0, end - startSeconds);
}

/** What a file costs when the model gets it as it is. */
export function estimateTokens(facts: Facts | LinkFacts, hints: ViewingHints, profile: ModelProfile): number {
  const seconds = 'seconds' in facts ? facts.seconds : undefined;
  switch (facts.kind === 'link' ? facts.mediaKind : facts.kind) {
    case 'image':
      return imageTokens(facts.kind === 'image' ? facts : ASSUMED.size, tokenRuleFor(profile, hints.detail));
    case 'pdf':
    case 'document':
      return (facts.kind === 'pdf' ? facts.pages : ASSUMED.pages) * profile.document.tokensPerPage;
    case 'audio':
      return Math.ceil(clipSeconds(seconds, hints) * profile.audio.tokensPerSecond);
    case 'video':
      return Math.ceil(clipSeconds(seconds, hints) * profile.video.tokensPerSecond * (hints.fps ?? 1));
    default:
      if (facts.kind === 'office') return Math.ceil(facts.bytes / ASSUMED.officeBytesPerToken);
      return facts.kind === 'text' ? facts.tokens : 0;
  }
}
