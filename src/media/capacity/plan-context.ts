import type { ModelProfile } from '../../catalog/profile.js';
import type { MediaPolicy } from '../../core/media.js';
import type { UploadRules } from './uploads.js';

/** The gateway's own bounds on a file, whatever the model takes. */
export interface InputLimits {
  maxPixels: number;
  maxPages: number;
  maxUnzippedBytes: number;
  maxSeconds: number;
  /** These three bound what is taken out of one attachment. */
  maxDepth: number;
  maxMembers: number;
  maxUnpackedBytes: number;
}

/** All that a plan depends on, besides the files. */
export interface PlanContext {
  profile: ModelProfile;
  policy: MediaPolicy;
  limits: InputLimits;
  /** The size of the request without its attachments. */
  textBytes: number;
  canTranscribe: boolean;
  describer?: ModelProfile;
  /** Whether the words in a picture may be read for a model that cannot see. A describer comes first. */
  canOcr: boolean;
  uploads?: UploadRules;
}
