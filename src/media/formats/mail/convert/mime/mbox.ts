import { MBOX_SEPARATOR, STRICT_MBOX_SEPARATOR } from '../../detect.js';
import { lineEnd } from './entity.js';

const MAX_SEPARATOR_BYTES = 1024;

/** The messages of a mailbox. A line of a body that starts with "From " was given a ">", though not by every program. */
export function* mboxMessages(mbox: Buffer): Iterable<Buffer> {
  let start = lineEnd(mbox, 0);
  for (let at = mbox.indexOf('\nFrom '); at >= 0; at = mbox.indexOf('\nFrom ', at + 1)) {
    const line = mbox.subarray(at + 1, Math.min(lineEnd(mbox, at + 1), at + MAX_SEPARATOR_BYTES)).toString('latin1');
    if (!isSeparator(line, mbox.toString('latin1', at + 1 + line.length, at + 100 + line.length))) continue;
    yield unquoted(mbox.subarray(start, at + 1));
    start = at + 1 + line.length;
  }
  yield unquoted(mbox.subarray(start));
}

/** A sentence can have a time and a year too, but it has neither this form nor a header after it. */
const isSeparator = (line: string, next: string): boolean =>
  STRICT_MBOX_SEPARATOR.test(line) || (MBOX_SEPARATOR.test(line) && /^[\w-]+:/.test(next));

const unquoted = (message: Buffer): Buffer =>
  message.includes('>From ')
    ? Buffer.from(message.toString('latin1').replace(/^>(>*From )/gm, '$1'), 'latin1')
    : message;
