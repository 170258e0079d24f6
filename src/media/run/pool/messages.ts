import type { ErrorCode } from '../../../core/errors.js';

/** With this a converter's watchdog ends it, so that its own excess is told from a kill by someone else. */
export const OVER_MEMORY_SIGNAL: NodeJS.Signals = process.platform === 'win32' ? 'SIGKILL' : 'SIGUSR2';

/** An exported function, and the URL of its module. */
export interface TaskCode {
  name: string;
  module: string;
}

export interface TaskRequest extends TaskCode {
  type: 'task';
  options: unknown;
  size: number;
  /** Whether the converter asks for the ranges that it needs. If not, the `size` bytes follow on its standard input. */
  byRanges: boolean;
}

export type Question =
  | { type: 'read'; offset: number; length: number }
  /** A large result is sent only once the gateway has counted it. */
  | { type: 'reserve'; bytes: number };

export type TaskOutcome =
  | { type: 'result'; result: unknown }
  | { type: 'refusal'; code: ErrorCode; message: string }
  /** Only the error's class: a library's message may quote the file. */
  | { type: 'fault'; errorName: string }
  /** The machine or the installation failed, with this error code. */
  | { type: 'unavailable'; code: string };

export type TaskReply = TaskOutcome & { residentBytes: number };

export type ToConverter =
  | TaskRequest
  /** Loads the libraries of a task ahead of need. */
  | ({ type: 'load' } & TaskCode)
  | { type: 'answer'; id: number; bytes?: Buffer };

/** `started` says that the task's code has loaded. A death before that is not the file's doing. */
export type FromConverter = TaskReply | { type: 'started' } | (Question & { id: number });
