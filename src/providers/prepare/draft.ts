import type { ModelProfile } from '../../catalog/profile.js';
import type { ChatRequest } from '../../core/conversation.js';
import type { Warnings } from '../../core/warnings.js';
import type { Substitutions } from './restore.js';

/** The request being brought within one model's rules. Steps replace its fields and never change what they hold. */
export interface Draft {
  request: ChatRequest;
  profile: ModelProfile;
  warnings: Warnings;
  substitutions: Substitutions;
  /** The request goes out in the dialect that it came in, so it changes only where the model is known to refuse it. */
  isRelayed: boolean;
}
