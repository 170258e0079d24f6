import type { Step } from '../../../../../core/media.js';
import type { Converted } from '../../../../run/piece.js';
import { MemberList, type UnpackLimits } from '../../../member-list.js';
import { readHtml } from '../../../web/convert/html-to-markdown.js';
import type { Message, Part } from '../message.js';
import { Attachments } from './attachments.js';
import { linesMissingFrom } from './versions.js';

const MAX_LISTED_ATTACHMENTS = 200;

const count = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? '' : 's'}`;

/** Writes messages as Markdown, those inside them included, and collects their files. */
export class MailWriter {
  private readonly members: MemberList;
  private readonly blocks: string[] = [];
  private readonly omissions: string[] = [];
  private readonly tally = { headers: 0, hidden: 0, pictures: 0, scripts: 0 };

  constructor(limits: UnpackLimits) {
    this.members = new MemberList(limits);
  }

  /** `place` tells a message from the others in the file. It heads the message, and is the folder of its files. */
  write(message: Message, place?: string, level = 1): void {
    const attachments = new Attachments(this.members, place ? `${place}/` : '');
    const inner: [name: string, Message][] = [];
    for (const part of leavesOf(message.parts)) {
      if (part.type === 'file') attachments.add(part);
      else if (part.type === 'resource') attachments.skip(part.addresses);
      else if (part.type === 'omitted') this.members.omit(attachments.folder + part.name, part.why);
      else if (part.type === 'message')
        inner.push([attachments.uniqueName(part.name ?? `message ${inner.length + 1}`), part.message]);
    }
    const body = this.body(message.parts, attachments);
    const listed = [...attachments.listed, ...inner.map(([name]) => name)];
    const rest = listed.length > MAX_LISTED_ATTACHMENTS ? ` and ${listed.length - MAX_LISTED_ATTACHMENTS} more` : '';
    const fields = [
      ...message.fields,
      ['Attachments', listed.slice(0, MAX_LISTED_ATTACHMENTS).join(', ') + rest] as const,
    ];
    const header = fields.flatMap(([label, value]) =>
      value.trim() ? `${label}: ${value.replace(/[\s\p{Cc}]+/gu, ' ').trim()}` : [],
    );
    this.tally.headers += message.otherHeaders;
    if (place) this.blocks.push(`${'#'.repeat(Math.min(level, 6))} ${level > 1 ? `Attached: ${place}` : place}`);
    this.blocks.push(header.join('\n'), body);
    for (const [name, each] of inner) this.write(each, attachments.folder + name, level + 1);
  }

  /** For what is counted rather than named. */
  omit(what: string): void {
    this.omissions.push(what);
  }

  finish(): Converted {
    const { headers, hidden, pictures, scripts } = this.tally;
    const omissions = [
      headers > 0 && count(headers, 'technical header'),
      pictures > 0 && count(pictures, 'linked picture'),
      scripts > 0 && `${count(scripts, 'character')} of scripts`,
      ...this.omissions,
    ].filter(Boolean);
    const steps: Step[] = [{ action: 'markdown', reason: 'its headers and text were written as Markdown' }];
    if (hidden > 0)
      steps.push({ action: 'hidden', reason: `it has ${count(hidden, 'hidden passage')}, marked in the text` });
    if (omissions.length > 0) {
      steps.push({ action: 'omit', reason: `left out ${omissions.join('; ')}` });
      this.blocks.push(`[Left out: ${omissions.join('; ')}.]`);
    }
    return this.members.finish(this.blocks.filter(Boolean).join('\n\n') || '[The message is empty.]', steps);
  }

  private body(parts: Part[], attachments: Attachments): string {
    const textOf = (part: Part): string => {
      if (part.type === 'text') return part.text.replace(/^\s*\n/, '').trimEnd();
      if (part.type === 'html') return this.html(part.html, attachments, part.base);
      if (part.type !== 'alternatives') return '';
      const versions = part.versions.map((version) => this.body(version, attachments)).filter(Boolean);
      const shown = versions.pop() ?? '';
      const missing = versions.length > 0 ? linesMissingFrom(shown, versions.join('\n')) : [];
      if (missing.length === 0) return shown;
      return `${shown}\n\n[The message has another version of its text, in which these lines differ:]\n${missing.join('\n')}`;
    };
    return parts.map(textOf).filter(Boolean).join('\n\n');
  }

  private html(html: string, attachments: Attachments, base?: string): string {
    const { markdown, hidden, scriptCharacters } = readHtml(html, {
      picture: (address, alt) => {
        const name = attachments.pictureAt(address, base);
        if (name === undefined) this.tally.pictures++;
        const label = [name, alt !== name && alt].filter(Boolean).join(', ');
        return label && `[Picture: ${label}]`;
      },
    });
    this.tally.hidden += hidden;
    this.tally.scripts += scriptCharacters;
    return markdown;
  }
}

const leavesOf = (parts: Part[]): Part[] =>
  parts.flatMap((part) => (part.type === 'alternatives' ? part.versions.flatMap(leavesOf) : part));
