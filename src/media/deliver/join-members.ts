import type { Content } from '../../core/conversation.js';
import type { Attachment, PartReport, Step } from '../../core/media.js';
import { quoteName } from '../../core/wrapper-text.js';
import { append, type ConversationParts } from './conversation-parts.js';

/** A file inside an attachment, ready to be sent. */
export interface DeliveredMember extends ConversationParts {
  path: string;
}

/** All that stands in the conversation for one attachment, and one report of it. */
export function joinMembers(
  attachment: Attachment,
  own: ConversationParts,
  members: DeliveredMember[],
): ConversationParts {
  const all = [own, ...members];
  const parts: Content[] = [];
  for (const part of all.flatMap((each) => each.parts)) append(parts, part);
  const last = parts.at(-1);
  if (last) last.cache = attachment.cache;
  if (members.length > 0) addMembers(own.report, members);
  const isStored = attachment.source.type === 'file';
  // Uploading changes the report later on, and the attachment's is the one that is read.
  const uploads = all.flatMap((each) => each.uploads).map((upload) => ({ ...upload, isStored, report: own.report }));
  return { parts, report: own.report, uploads };
}

function addMembers(report: PartReport, members: DeliveredMember[]): void {
  const stepsOf = ({ path, report: { steps } }: DeliveredMember): Step[] =>
    steps.map(({ action, reason }) => ({ action, reason: `${quoteName(path)}: ${reason}` }));
  report.members = members.map((member) => ({ path: member.path, ...member.report }));
  report.steps = [...report.steps, ...members.flatMap(stepsOf)];
  report.outputs = [...report.outputs, ...report.members.flatMap(({ outputs }) => outputs)];
  for (const { tokens, cache } of report.members) {
    report.tokens += tokens;
    if (report.cache !== 'miss') report.cache = cache ?? report.cache;
  }
}
