import type { Payload } from '../../core/payload.js';
import type { Workspace } from './ffmpeg/workspace.js';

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

/** What a detector may have done outside the gateway's process. */
export interface ChildRunner {
  <Run extends TaskFunction>(task: ChildTask<Run>, input: Payload, options: TaskOptions<Run>): Promise<TaskResult<Run>>;
  /** Puts the file before ffmpeg under the name `file`. The answer is plain data, and is remembered by that name. */
  askFfmpeg?<Answer>(input: Payload, file: string, ask: (workspace: Workspace) => Promise<Answer>): Promise<Answer>;
}

/** For reading only a file's headers. */
export const noChildTasks: ChildRunner = ({ name }) => {
  throw new Error(`The detector that runs ${name} needs a sniff method.`);
};
