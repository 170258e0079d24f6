import type { Step } from '../../core/media.js';
import { formatBytes } from '../../core/units.js';
import { quoteName, shownName } from '../../core/wrapper-text.js';
import type { Converted, Member } from '../run/piece.js';

/** What may still be taken out of one attachment. Containers inside it share these. */
export interface UnpackLimits {
  maxMembers: number;
  maxBytes: number;
  /** For a container among others: its part of the decompressing that may be spent on what is not kept. */
  workShare?: number;
}

/** For each reason. The rest are counted. */
const MAX_NAMED = 20;

/** Collects a container's files within its limits, and tells both caller and model which were left out and why. */
export class MemberList {
  private readonly members: Member[] = [];
  private readonly omitted = new Map<string, { named: string[]; count: number }>();
  private bytes = 0;

  constructor(private readonly limits: UnpackLimits) {}

  /** The most that the next file may unpack to. A reader stops there, whatever size the container states. */
  get bytesLeft(): number {
    return this.limits.maxBytes - this.bytes;
  }

  /** Whether a file of this size may be added. If not, it is noted as left out, and need not be unpacked. */
  admits(path: string, size: number): boolean {
    const { maxMembers, maxBytes } = this.limits;
    if (this.members.length >= maxMembers) {
      this.omit(path, `there is room for ${maxMembers} files (media.limits.maxMembers)`);
    } else if (size > this.bytesLeft) {
      this.omit(path, `there is room to unpack ${formatBytes(maxBytes)} (media.limits.maxUnpackedBytes)`);
    } else return true;
    return false;
  }

  /** Gives whether there was room for it. */
  add(member: Member): boolean {
    if (!this.admits(member.path, member.bytes.length)) return false;
    this.members.push({ ...member, path: shownPath(member.path) });
    this.bytes += member.bytes.length;
    return true;
  }

  /** `why` reads on from "because", and holds nothing of the file. */
  omit(path: string, why: string): void {
    const group = this.omitted.get(why) ?? { named: [], count: 0 };
    this.omitted.set(why, group);
    if (group.count++ < MAX_NAMED) group.named.push(quoteName(shownPath(path)));
  }

  /** `text` is the container's own, such as a listing or a mail's body. `steps` follow the one that counts the files. */
  finish(text = '', steps: Step[] = []): Converted {
    const { members } = this;
    const omissions = [...this.omitted].map(([why, { named, count }]) => {
      const rest = count > named.length ? ` and ${count - named.length} more` : '';
      return `${named.join(', ')}${rest}, because ${why}`;
    });
    const whole = [text, ...omissions.map((each) => `[Left out: ${each}.]`)].filter(Boolean).join('\n\n');
    const count = `${members.length} file${members.length === 1 ? ' was' : 's were'}`;
    return {
      pieces: whole ? [{ type: 'text', text: whole }] : [],
      steps: [
        ...(members.length > 0 ? [{ action: 'unpack', reason: `${count} taken out of it` }] : []),
        ...steps,
        ...omissions.map((each) => ({ action: 'omit', reason: `left out ${each}` })),
      ],
      members,
    };
  }
}

/** A member's name on one line and of bounded length. A container's own text should name its members by this too. */
export function shownPath(path: string): string {
  return shownName(path.replace(/[\p{Cc}\u2028\u2029]/gu, '\ufffd') || 'unnamed');
}
