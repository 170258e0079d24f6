import { kindOfMime } from '../core/mime.js';
import type { ModelProfile } from './profile.js';

/** Whether the model takes a file of this type as it is. */
export function takesType(profile: ModelProfile, mime: string): boolean {
  const kind = kindOfMime(mime);
  const modality = kind !== 'document' ? kind : mime === 'application/pdf' ? 'pdf' : 'text';
  return profile.input.includes(modality) && profile[kind].types.includes(mime);
}
