import type { ModelProfile } from '../../catalog/profile.js';
import type { Detail, MediaKind, ViewingHints } from '../../core/media.js';
import type { Warnings } from '../../core/warnings.js';

/** For each detail, the values to try in order. */
const NEAREST: Readonly<Record<Detail, Detail[]>> = {
  low: ['low'],
  medium: ['medium', 'high'],
  high: ['high'],
  original: ['original', 'high'],
};

/** The caller's hints that the provider takes for a file of this kind. The rest are reported. */
export function fitHints(
  hints: ViewingHints,
  kind: MediaKind,
  profile: ModelProfile,
  warnings: Warnings,
): ViewingHints {
  const { detail: wanted, ...clip } = hints;
  const detail = wanted && NEAREST[wanted].find((candidate) => profile.image.details.includes(candidate));
  if (wanted && !detail) warnings.dropped('detail');
  else if (detail !== wanted) warnings.changed('detail', `the model's nearest is ${detail}`);

  if ((kind === 'video' || kind === 'audio') && profile.video.clips) return { detail, ...clip };
  if (Object.values(clip).some((value) => value !== undefined)) warnings.dropped('video_metadata');
  return { detail };
}
