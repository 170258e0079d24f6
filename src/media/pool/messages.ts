import type { ErrorCode } from '../../core/errors.js';

/** Sent to a converter process. The `size` bytes of input follow on its standard input. */
export interface TaskRequest {
  name: string;
  options: unknown;
  size: number;
}

export type TaskOutcome =
  | { type: 'result'; result: unknown }
  | { type: 'refusal'; code: ErrorCode; message: string }
  /** Only the error's class: a library's message may quote the file. */
  | { type: 'fault'; errorName: string };

export type TaskReply = TaskOutcome & { residentBytes: number };
