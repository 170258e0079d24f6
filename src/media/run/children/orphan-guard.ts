import { spawn } from 'node:child_process';

/** `read` returns when the gateway's end of the pipe closes, which the kernel sees to however the gateway ends. */
const SCRIPT = 'trap "" INT TERM HUP; read -r _; kill -s KILL -- "-$1"';

/**
 * Has a process group killed if the gateway dies first, for a program that cannot watch for that itself.
 * Returns the function that calls it off. Where there is no shell, it does nothing.
 */
export function killWithGateway(groupId: number): () => Promise<void> {
  try {
    const guard = spawn('/bin/sh', ['-c', SCRIPT, 'modalgate-guard', String(groupId)], {
      env: {},
      detached: true,
      stdio: ['pipe', 'ignore', 'ignore'],
    });
    const gone = new Promise<void>((resolve) => guard.on('exit', () => resolve()).on('error', () => resolve()));
    return () => {
      if (guard.pid) guard.kill('SIGKILL');
      return gone;
    };
  } catch {
    return async () => {};
  }
}
