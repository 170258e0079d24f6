import type { ModelProfile } from '../../catalog/profile.js';
import type { Payload } from '../../core/payload.js';
import type { Transcriber } from './transcriber.js';

export interface Describer {
  id: string;
  profile: ModelProfile;
  /** The image fits the profile. */
  describe(image: { payload: Payload; mime: string }, signal: AbortSignal): Promise<string>;
}

/** The second models that put media into words. The gateway supplies them, and counts what they use. */
export interface SecondModels {
  transcriber?: Transcriber;
  describer?: Describer;
}
