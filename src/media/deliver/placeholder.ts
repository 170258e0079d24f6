import { type ErrorCode, GatewayError } from '../../core/errors.js';
import type { Attachment } from '../../core/media.js';
import { quoteName } from '../../core/wrapper-text.js';
import type { InspectedFile } from '../inspect/inspected-file.js';
import type { FittedAttachment } from './fitted-attachment.js';

/** `request_too_large` is among them because it depends on the memory of the replica that the request reaches. */
const NOT_THE_FILES_FAULT: ErrorCode[] = [
  'client_closed',
  'overloaded',
  'internal_error',
  'request_too_large',
  'budget_exceeded',
];

/** A fault of the file or its source, as opposed to one of the gateway that a retry may not meet. */
export function isUndeliverable(error: unknown): error is GatewayError {
  return error instanceof GatewayError && !NOT_THE_FILES_FAULT.includes(error.code);
}

/** The model gets a short note that is the same on every turn, and the caller gets the whole reason. */
export function placeholder(
  attachment: Attachment,
  inspected: InspectedFile | undefined,
  error: GatewayError,
): FittedAttachment {
  const name = attachment.filename ? ` ${quoteName(attachment.filename.slice(0, 255))}` : '';
  const text = `[The attachment${name} could not be included here (${error.code.replaceAll('_', ' ')}).]`;
  const steps = [{ action: 'placeholder', reason: error.message }];
  return { attachment, inspected, pieces: [{ type: 'text', text }], steps, hints: {}, isPlaceholder: true };
}
