import { GatewayError } from '../../../../core/errors.js';
import { formatBytes } from '../../../../core/units.js';
import type { Converted } from '../../../run/piece.js';
import { MemberList, shownPath, type UnpackLimits } from '../../member-list.js';
import { type Entry, LOCKED, Unreadable } from './entry.js';
import { junkOf } from './junk.js';

/** A member that is sent has its path with it, so a longer listing would mostly repeat them. */
const MAX_LISTED = 200;

/** The listing of an archive and its files. If the entries break off, those before the break still arrive. */
export async function collect(entries: AsyncIterable<Entry>, limits: UnpackLimits): Promise<Converted> {
  const members = new MemberList(limits);
  const lines: string[] = [];
  const junk = new Set<string>();
  let count = 0;
  let failure: string | undefined;
  try {
    for await (const entry of entries) {
      const path = entry.path.replace(/^\.\//, '');
      const skipped = junkOf(path);
      if (skipped) {
        if (!junk.has(skipped)) members.omit(skipped, 'it is only what a system or a tool keeps beside the files');
        junk.add(skipped);
        continue;
      }
      const detail = 'read' in entry ? formatBytes(entry.size) : shownPath(entry.description);
      if (count++ < MAX_LISTED) lines.push(`- ${shownPath(path)} (${detail})`);
      // The listing says all there is to say of an empty file.
      if (!('read' in entry) || entry.size === 0) {
        if (count > MAX_LISTED) members.omit(path, 'it is empty or a link, and the listing is full');
      } else if (members.admits(path, entry.size)) {
        await entry.read().then(
          (bytes) => members.add({ path, bytes }),
          (error) => members.omit(path, reasonOf(error)),
        );
      }
    }
  } catch (error) {
    failure = reasonOf(error);
  }
  if (failure && count + junk.size === 0) throw unreadableArchive(failure);

  if (count > MAX_LISTED) lines.push(`- and ${count - MAX_LISTED} more`);
  const heading =
    count === 0
      ? `An archive with no files${junk.size > 0 ? ' to read' : ''}.`
      : `An archive of ${count} file${count === 1 ? '' : 's'}:`;
  const listing = [heading, ...lines].join('\n');
  if (!failure) return members.finish(listing);
  const rest = `whatever else the archive holds, because ${failure}`;
  return members.finish(`${listing}\n\n[Left out: ${rest}.]`, [{ action: 'omit', reason: `left out ${rest}` }]);
}

function reasonOf(error: unknown): string {
  if (error instanceof Unreadable) return error.message;
  throw error;
}

export function unreadableArchive(why: string): GatewayError {
  const wayOut = why === LOCKED ? 'Send a copy without one.' : 'Pack it again, or send the files themselves.';
  return new GatewayError('invalid_media', `The archive cannot be read, because ${why}. ${wayOut}`);
}
