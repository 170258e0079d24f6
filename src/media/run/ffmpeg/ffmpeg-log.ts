import { KB } from '../../../core/units.js';

const KEPT_CHARACTERS = 256 * KB;
const MAX_LINE_CHARACTERS = KB;
const DISK_ERRORS: Readonly<Record<string, string>> = {
  'No space left on device': 'ENOSPC',
  'Disk quota exceeded': 'EDQUOT',
  'Read-only file system': 'EROFS',
  'File too large': 'EFBIG',
};
const INTERRUPTED = /^(Exiting normally, received signal|Received > 3 system signals)/;
const LACKED_RESOURCES = /pthread_create\S* failed|: Too many open files/;

/** Reads ffmpeg's standard error as it comes, for the failures that its exit code does not tell apart. */
export class FfmpegLog {
  start = '';
  wasInterrupted = false;
  lackedResources = false;
  /** The code of a write that failed. */
  diskError?: string;
  private unfinishedLine = '';

  add(text: string): void {
    if (this.start.length < KEPT_CHARACTERS) this.start += text;
    const lines = (this.unfinishedLine + text).split('\n');
    this.unfinishedLine = (lines.pop() as string).slice(0, MAX_LINE_CHARACTERS);
    // What it quotes from the file's tags is indented.
    for (const line of lines) if (!line.startsWith(' ')) this.read(line.trimEnd());
  }

  private read(line: string): void {
    this.wasInterrupted ||= INTERRUPTED.test(line);
    this.lackedResources ||= LACKED_RESOURCES.test(line.slice(0, MAX_LINE_CHARACTERS));
    const reason = line.slice(line.lastIndexOf(': ') + 2);
    if (Object.hasOwn(DISK_ERRORS, reason)) this.diskError = DISK_ERRORS[reason];
  }
}
