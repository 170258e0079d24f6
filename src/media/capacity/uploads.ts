import type { ModelProfile } from '../../catalog/profile.js';
import type { MediaKind } from '../../core/media.js';
import { kindOfMime } from '../../core/mime.js';
import { base64Length } from '../../core/payload.js';
import { formatBytes } from '../../core/units.js';
import { maxBytesOf } from './mismatch.js';

/** A provider's file store or staging bucket that this request may use. */
export interface UploadRules {
  via: 'upload' | 'bucket';
  /** A stored file over this is uploaded even when it would fit inline. */
  thresholdBytes: number;
}

/** The largest file of a kind that can be uploaded: zero when none can. */
export function uploadCap(profile: ModelProfile, kind: MediaKind, rules: UploadRules | undefined): number {
  const store = rules && profile.delivery[rules.via];
  return store?.kinds.includes(kind) ? (store.maxBytesByKind[kind] ?? store.maxBytes) : 0;
}

/** The profile as it is when files can be uploaded: they may be as large as the store allows. */
export function withUploadLimits(profile: ModelProfile, rules: UploadRules | undefined): ModelProfile {
  if (!rules) return profile;
  const widen = <Kind extends MediaKind>(kind: Kind): ModelProfile[Kind] => ({
    ...profile[kind],
    maxBytes: Math.max(profile[kind].maxBytes, uploadCap(profile, kind, rules)),
  });
  // Where only some types are let off the usual cap, that holds in the store too.
  const exempt = Object.entries(profile.document.maxBytesByType);
  const maxBytesByType = Object.fromEntries(
    exempt.map(([mime, cap]) => [mime, Math.max(cap, uploadCap(profile, 'document', rules))]),
  );
  const document = exempt.length > 0 ? { ...profile.document, maxBytesByType } : widen('document');
  return { ...profile, image: widen('image'), audio: widen('audio'), video: widen('video'), document };
}

export interface Candidate {
  mime: string;
  bytes: number;
  isStored: boolean;
}

/** For each file, why it is to be uploaded, or undefined if it goes inline. `room` is what the body has left for them. */
export function planUploads(
  files: readonly Candidate[],
  room: number,
  profile: ModelProfile,
  rules: UploadRules,
): (string | undefined)[] {
  const canUpload = ({ mime, bytes }: Candidate): boolean => bytes <= uploadCap(profile, kindOfMime(mime), rules);
  let left = files.reduce((rest, file) => rest - (canUpload(file) ? 0 : base64Length(file.bytes)), room);
  return files.map((file) => {
    const { mime, bytes, isStored } = file;
    if (!canUpload(file)) return undefined;
    if (isStored && bytes > rules.thresholdBytes)
      return `a stored file over ${formatBytes(rules.thresholdBytes)} is sent only once`;
    const inlineCap = maxBytesOf(profile, kindOfMime(mime), mime);
    if (bytes > inlineCap) return `it is ${formatBytes(bytes)}, and the model takes ${formatBytes(inlineCap)} inline`;
    if (base64Length(bytes) > left)
      return `inline it would take the request past ${formatBytes(profile.delivery.maxRequestBytes)}`;
    left -= base64Length(bytes);
    return undefined;
  });
}
