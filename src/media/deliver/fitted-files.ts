import type { GatewayError } from '../../core/errors.js';
import type { Attachment, MediaPolicy } from '../../core/media.js';
import type { InspectedFile } from '../inspect/inspected-file.js';
import { isUndeliverable } from '../inspect/undeliverable.js';
import type { UnpackedFile } from '../inspect/unpacker.js';
import { copyOf, type FittedAttachment } from './fitted-attachment.js';
import { placeholder } from './placeholder.js';

/** A file to plan, and the attachment under which its result is kept. */
export interface FileEntry {
  attachment: Attachment;
  inspected: InspectedFile;
}

/** What has become of each file of a request for one model, the members of containers included. */
export class FittedFiles {
  private readonly results = new Map<Attachment, FittedAttachment>();
  private readonly members = new Map<Attachment, Attachment[]>();

  constructor(private readonly policy: MediaPolicy) {}

  /** Takes in an attachment and the files inside it, and gives those that can be planned. */
  enter(attachment: Attachment, [own, ...members]: UnpackedFile[] = []): FileEntry[] {
    if (!own) return [];
    this.members.set(
      attachment,
      members.map(({ file }) => file.attachment),
    );
    const entries = [{ attachment, inspected: own.file }];
    for (const { file, failure } of members) {
      if (failure) this.fail(file.attachment, failure, file);
      else entries.push({ attachment: file.attachment, inspected: file });
    }
    return entries;
  }

  /** Does work on a file, unless it has already been left out. */
  async attempt<T>(attachment: Attachment, work: () => T, inspected?: InspectedFile): Promise<Awaited<T> | undefined> {
    try {
      return this.results.has(attachment) ? undefined : await work();
    } catch (error) {
      this.fail(attachment, error, inspected);
      return undefined;
    }
  }

  /** Leaves a note in place of a member, or under the policy of an attachment. Any other failure names the part. */
  fail(attachment: Attachment, error: unknown, inspected?: InspectedFile): void {
    if (!isUndeliverable(error)) throw error;
    if (!inspected?.member && this.policy.onError === 'reject') throw error.at(attachment.param);
    this.results.set(attachment, placeholder(attachment, inspected, error));
  }

  set(attachment: Attachment, fitted: FittedAttachment): void {
    this.results.set(attachment, fitted);
  }

  /** The attachment's own result, and then its members'. */
  of(attachment: Attachment): FittedAttachment[] {
    return this.withMembers(attachment).map((each) => this.results.get(each) as FittedAttachment);
  }

  /** Meets limits on all files together. A file's damage may show only here: it fails, and the rest are fitted again. */
  async fitTogether(turns: Attachment[][], fit: (turns: FittedAttachment[][]) => Promise<void>): Promise<void> {
    const attachments = turns.flat().flatMap((attachment) => this.withMembers(attachment));
    const copies = turns.map((turn) => turn.flatMap((attachment) => this.of(attachment).map(copyOf)));
    try {
      await fit(copies);
    } catch (error) {
      if (!(error instanceof FileFailure)) throw error;
      const { file, cause, alike } = error;
      if (file.isPlaceholder) throw cause.at(file.attachment.param);
      const failed = new Set([file, ...alike]);
      for (const [index, each] of copies.flat().entries()) {
        if (failed.has(each)) this.fail(attachments[index] as Attachment, cause, each.inspected);
      }
      return this.fitTogether(turns, fit);
    }
    for (const [index, fitted] of copies.flat().entries()) this.results.set(attachments[index] as Attachment, fitted);
  }

  private withMembers(attachment: Attachment): Attachment[] {
    return [attachment, ...(this.members.get(attachment) ?? [])];
  }
}

/** One file's failure in work on many. */
export class FileFailure extends Error {
  constructor(
    readonly file: FittedAttachment,
    override readonly cause: GatewayError,
    /** Others that fail for the same cause, so that they need not be found one by one. */
    readonly alike: FittedAttachment[] = [],
  ) {
    super('A file failed.');
  }
}
