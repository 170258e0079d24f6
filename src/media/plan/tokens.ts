import type { ModelProfile } from '../../catalog/profile.js';
import type { ViewingHints } from '../../core/media.js';
import { formatOf } from '../formats/lookup.js';
import type { FilePiece } from '../run/piece.js';

/** For a document that was never opened, or whose format has no pages. */
const ASSUMED_PAGES = 5;

/** What one file costs the model. */
export function fileTokens(file: Omit<FilePiece, 'bytes'>, hints: ViewingHints, profile: ModelProfile): number {
  return (
    formatOf(file.mime).tokens?.(file, hints, profile) ?? (file.pages ?? ASSUMED_PAGES) * profile.document.tokensPerPage
  );
}
