import type { DestinationStream } from 'pino';
import { LineWriter } from './line-writer.js';
import { standardStream } from './standard-stream.js';

/** A write to a file that has taken this long, as on a lost network mount, is not waited for at exit. */
const HUNG_WRITE_MS = 3000;

const writers: LineWriter[] = [];
/** One for the process, however many gateways it holds, since their lines must not be cut into each other. */
let log: LineWriter | undefined;

/** How many lines standard output has failed to take. */
export function droppedLogLines(): number {
  return log?.dropped ?? 0;
}

/** JSON lines on standard output, or readable lines when that is a terminal. */
export function logOutput(): DestinationStream & { flush(done?: () => void): void } {
  const { isTTY } = process.stdout;
  const notice = (dropped: number, code?: string): string => {
    const msg = `log lines were dropped: ${code ? `they could not be written (${code})` : 'nothing was reading them'}`;
    const line = `${JSON.stringify({ level: 'warn', time: Date.now(), dropped, msg })}\n`;
    return isTTY ? readable(line) : line;
  };
  log ??= finishedAtExit(new LineWriter(standardStream(process.stdout), notice));
  const writer = log;
  return {
    write(line) {
      writer.write(isTTY ? readable(line) : line);
      if (isTTY) writer.flush();
    },
    flush(done) {
      writer.flush();
      done?.();
    },
  };
}

/** Makes standard error as harmless as the log, whoever writes to it: Node and libraries print warnings there. */
export function guardStandardError(): void {
  const writer = finishedAtExit(new LineWriter(standardStream(process.stderr)));
  process.stderr.write = (text: string | Uint8Array, ...rest: unknown[]): boolean => {
    writer.write(typeof text === 'string' ? text : Buffer.from(text).toString());
    writer.flush();
    const done = rest.at(-1);
    if (typeof done === 'function') process.nextTick(done);
    return true;
  };
}

/** For a process that has finished its work, and that a hung write would keep alive. */
export function endIfOutputHangs(): void {
  setInterval(killIfHung, 250).unref();
}

/** `process.exit` would wait for the write too. */
function killIfHung(): void {
  if (writers.some((writer) => writer.blockedMs() > HUNG_WRITE_MS)) process.kill(process.pid, 'SIGKILL');
}

function finishedAtExit(writer: LineWriter): LineWriter {
  writers.push(writer);
  process.on('exit', () => {
    killIfHung();
    writer.finish();
  });
  return writer;
}

function readable(line: string): string {
  const { time, level, msg, request_type: type, status, latency_ms: ms, ...rest } = JSON.parse(line);
  const summary = type ? `${status} ${type} ${Math.round(ms)} ms` : `${level}: ${msg}`;
  // Values stay JSON, so a caller's text cannot carry terminal escapes.
  const fields = Object.entries(rest).map(([name, value]) => `${name}=${JSON.stringify(value)}`);
  return `${new Date(time).toTimeString().slice(0, 8)} ${summary} \x1b[2m${fields.join(' ')}\x1b[0m\n`;
}
