import type { Payload } from '../../core/payload.js';

/** A function that runs in a converter process. It is given the file's bytes, or a `Payload` if it reads by ranges. */
export type TaskFunction = (input: never, options: never) => Promise<unknown>;

/**
 * Says where such a function is, without loading it. A converter process imports the module when it is first asked to,
 * so the libraries behind it load neither in the gateway nor in a process that has no use for them.
 */
export interface ChildTask<Run extends TaskFunction = TaskFunction> {
  /** The name under which `module` exports it. */
  name: string;
  module: URL;
  /** Whether only the ranges that it reads are copied to its process. */
  readsByRanges?: boolean;
  /** Never set. It carries the function's type to the task's callers. */
  signature?: Run;
}

/** A task without options is given `{}`. */
export type TaskOptions<Run extends TaskFunction> =
  Parameters<Run> extends [Buffer | Payload, infer Options] ? Options : Record<string, never>;
export type TaskResult<Run extends TaskFunction> = Awaited<ReturnType<Run>>;

export type ChildRunner = <Run extends TaskFunction>(
  task: ChildTask<Run>,
  input: Payload,
  options: TaskOptions<Run>,
) => Promise<TaskResult<Run>>;
