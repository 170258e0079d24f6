import { type ErrorCode, GatewayError } from '../../core/errors.js';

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
