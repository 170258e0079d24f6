import { formatBytes, MB } from '../../../../core/units.js';
import type { UnpackLimits } from '../../member-list.js';

/** One item of an archive. Folders are not given, since the paths show them. */
export type Entry =
  | {
      path: string;
      /** As the archive states it. `read` never unpacks more. */
      size: number;
      /** May be called once, before the next entry is asked for. Throws `Unreadable`. */
      read(): Promise<Buffer>;
    }
  /** A link or a device, which is only listed. */
  | { path: string; description: string };

/** Of one entry, or of all that is left of an archive. The message reads on from "because". */
export class Unreadable extends Error {}

export const DAMAGED = 'it is damaged';
export const CUT_SHORT = 'it is cut short';
export const LOCKED = 'it is locked with a password';

const WORK_FOR_EACH_BYTE_KEPT = 4;
/** Headers and padding need room, however little is left for files. */
const MIN_WORK_BYTES = 16 * MB;

/** Counts all that is decompressed, kept or not: a skipped entry in a solid stream, or one that proves damaged. */
export class WorkLimit {
  private readonly maxBytes: number;
  private bytes = 0;

  constructor(limits: UnpackLimits) {
    const whole = Math.max(limits.maxBytes * WORK_FOR_EACH_BYTE_KEPT, MIN_WORK_BYTES);
    this.maxBytes = whole * (limits.workShare ?? 1);
  }

  count(bytes: number): void {
    this.bytes += bytes;
    if (this.bytes <= this.maxBytes) return;
    throw new Unreadable(
      `reaching it takes more than ${formatBytes(this.maxBytes)} of unpacking (media.limits.maxUnpackedBytes)`,
    );
  }
}
