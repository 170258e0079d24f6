import type { GatewayError } from '../../core/errors.js';
import type { Attachment } from '../../core/media.js';
import { quoteName, shownName } from '../../core/wrapper-text.js';
import type { InspectedFile } from '../inspect/inspected-file.js';
import type { FittedAttachment } from './fitted-attachment.js';

/** The model gets a short note that is the same on every turn, and the caller gets the whole reason. */
export function placeholder(
  attachment: Attachment,
  inspected: InspectedFile | undefined,
  error: GatewayError,
): FittedAttachment {
  const name = attachment.filename ? ` ${quoteName(shownName(attachment.filename))}` : '';
  const [what, action] = inspected?.member ? ['file', 'omit'] : ['attachment', 'placeholder'];
  // The caller may never have seen a member, so the model should be able to say what it was.
  const type = inspected?.member ? `: ${inspected.facts.mime}` : '';
  const text = `[The ${what}${name} could not be included here (${error.code.replaceAll('_', ' ')}${type}).]`;
  const steps = [{ action, reason: error.message }];
  return { attachment, inspected, pieces: [{ type: 'text', text }], steps, hints: {}, isPlaceholder: true };
}
