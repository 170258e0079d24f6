import { unescape as percentDecode } from 'node:querystring';
import { formatBytes } from '../../../../../core/units.js';
import { type MemberList, shownPath } from '../../../member-list.js';
import type { FilePart } from '../message.js';

const USUAL_EXTENSIONS: Record<string, string> = { calendar: 'ics', plain: 'txt', jpeg: 'jpg', 'svg+xml': 'svg' };

/** The files of one message. Each gets a name of its own, by which the body can point to it. */
export class Attachments {
  /** Each name with its size, for the message's header. */
  readonly listed: string[] = [];
  private readonly uses = new Map<string, number>();
  private readonly byAddress = new Map<string, string>();

  /** `folder` is the message's place among others, with a closing slash. */
  constructor(
    private readonly members: MemberList,
    readonly folder: string,
  ) {}

  add({ name, declaredType, bytes, addresses }: FilePart): string {
    const unique = this.uniqueName(name ?? nameFor(addresses, declaredType));
    for (const address of addresses) this.byAddress.set(address, unique);
    this.listed.push(`${unique} (${formatBytes(bytes.length)})`);
    // The list says all there is to say of an empty file.
    if (bytes.length > 0) this.members.add({ path: this.folder + unique, declaredType, bytes: Buffer.from(bytes) });
    return unique;
  }

  skip(addresses: string[]): void {
    for (const address of addresses) this.byAddress.set(address, '');
  }

  /** The name of the file that a picture shows, which is empty if that was skipped. A `data:` one becomes a file now. */
  pictureAt(address: string, base?: string): string | undefined {
    const absolute = base && URL.canParse(address, base) ? new URL(address, base).href : address;
    const known = [address, absolute, percentDecode(address)]
      .map((each) => this.byAddress.get(each))
      .find((name) => name !== undefined);
    const [start, declaredType] = /^data:(image\/[\w.+-]{1,40});base64,/i.exec(address) ?? [];
    if (known !== undefined || !start) return known;
    return this.add({
      type: 'file',
      declaredType,
      bytes: Buffer.from(address.slice(start.length), 'base64'),
      addresses: [address],
    });
  }

  uniqueName(wanted: string): string {
    const name = shownPath(wanted);
    const count = (this.uses.get(name) ?? 0) + 1;
    this.uses.set(name, count);
    return count === 1 ? name : name.replace(/(\.\w{1,8})?$/, ` (${count})$1`);
  }
}

function nameFor(addresses: string[], declaredType = ''): string {
  const address = addresses.findLast((each) => !/^(cid|data):/.test(each));
  const saved = address?.split(/[?#]/, 1)[0]?.split(/[/\\]/).at(-1);
  if (saved) return percentDecode(saved);
  const [kind, subtype = ''] = declaredType.split(/[/;]/);
  const extension = Object.hasOwn(USUAL_EXTENSIONS, subtype)
    ? USUAL_EXTENSIONS[subtype]
    : /^\w{1,5}$/.exec(subtype)?.[0];
  return `${kind === 'image' ? 'picture' : 'attachment'}${extension ? `.${extension}` : ''}`;
}
