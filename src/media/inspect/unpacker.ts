import { mapConcurrently } from '../../core/concurrency.js';
import { GatewayError } from '../../core/errors.js';
import type { Attachment } from '../../core/media.js';
import { BytesPayload, type Payload } from '../../core/payload.js';
import type { InputLimits } from '../capacity/plan-context.js';
import type { Facts } from '../formats/facts.js';
import { formatOf } from '../formats/lookup.js';
import type { UnpackLimits } from '../formats/member-list.js';
import { unknownFacts } from '../formats/unknown/index.js';
import type { ChildRunner } from '../run/child-task.js';
import type { ConversionRequest } from '../run/converters.js';
import type { Converted, Member } from '../run/piece.js';
import { inspect } from './inspect.js';
import { type InspectedFile, originOf } from './inspected-file.js';
import { isUndeliverable } from './undeliverable.js';

const PARALLEL_INSPECTIONS = 4;
/** Over all of a request's attachments, in units of the limit for one. */
const FULL_CONTAINERS_PER_REQUEST = 4;

/** An attachment, or a file inside one. */
export interface UnpackedFile {
  file: InspectedFile;
  /** Why a member cannot be read. It is named, and the others go on. */
  failure?: GatewayError;
}

export interface UnpackContext {
  limits: InputLimits;
  convert(request: ConversionRequest): Promise<Converted & { cache?: 'hit' | 'miss' }>;
  runInChild: ChildRunner;
}

/** Takes the files out of one request's containers. Each is unpacked once, however many models are tried. */
export class Unpacker {
  private readonly results = new Map<InspectedFile, Promise<UnpackedFile[]>>();
  private members = 0;

  constructor(private readonly context: UnpackContext) {}

  /** The attachment itself, and then every file inside it, each before its own members. */
  unpack(attachment: InspectedFile): Promise<UnpackedFile[]> {
    const { maxMembers, maxUnpackedBytes: maxBytes } = this.context.limits;
    const result = this.results.get(attachment) ?? this.expand(attachment, { maxMembers, maxBytes }, 1, 1);
    this.results.set(attachment, result);
    return result;
  }

  private async expand(
    file: InspectedFile,
    left: UnpackLimits,
    depth: number,
    workShare: number,
  ): Promise<UnpackedFile[]> {
    const { facts, payload: input, attachment } = file;
    const { limits, convert } = this.context;
    const format = formatOf(facts.mime);
    const conversion = format.unpack?.(facts, {
      limits: { ...left, workShare },
      filename: attachment.filename,
      pages: attachment.pages,
    });
    // The planner refuses a file that is past a limit.
    if (!input || !conversion || format.exceeds?.(facts, limits)) return [{ file }];
    if (depth > limits.maxDepth) {
      const message = `It is inside ${limits.maxDepth} other files, which is as deep as the gateway unpacks (media.limits.maxDepth).`;
      throw new GatewayError('media_too_large', message);
    }

    const { pieces, steps, members = [], cache } = await convert({ conversion, input, origin: originOf(file) });
    this.count(members, left);
    const files: UnpackedFile[] = [
      { file: { ...file, unpacked: pieces, steps: [...file.steps, ...steps], cache: cache ?? file.cache } },
    ];
    const inner = await mapConcurrently(members, PARALLEL_INSPECTIONS, (member) => this.inspectMember(member, file));
    const shareOf = workShares(
      inner.map((member) => member.file.facts),
      left,
    );
    // One after another, so that what is left of the limits is the same every time.
    for (const member of inner) {
      const expanded = member.failure
        ? [member]
        : await this.expand(member.file, left, depth + 1, workShare * shareOf(member.file.facts)).catch((error) => [
            failed(member.file, error),
          ]);
      files.push(...expanded);
    }
    return files;
  }

  private count(members: Member[], left: UnpackLimits): void {
    left.maxMembers -= members.length;
    for (const { bytes } of members) left.maxBytes -= bytes.length;
    this.members += members.length;
    const most = FULL_CONTAINERS_PER_REQUEST * this.context.limits.maxMembers;
    if (this.members > most) {
      throw new GatewayError(
        'request_too_large',
        `The request's attachments hold more than ${most} files. Send fewer.`,
      );
    }
  }

  private async inspectMember({ path, declaredType, bytes }: Member, container: InspectedFile): Promise<UnpackedFile> {
    const { param, filename, enclosingTag, hints } = container.attachment;
    const payload = new BytesPayload(bytes);
    const attachment: Attachment = {
      type: 'attachment',
      param,
      source: { type: 'payload', payload },
      filename: within(filename, path),
      enclosingTag,
      hints: { detail: hints.detail },
    };
    const member = { path: within(container.member?.path, path), origin: originOf(container) as Payload };
    const file = {
      attachment,
      payload,
      member,
      steps: [],
      facts: unknownFacts('application/octet-stream', bytes.length),
    };
    return inspect(payload, { declaredType, filename: path }, this.context.runInChild).then(
      (facts) => ({ file: { ...file, facts } }),
      (error) => failed(file, error),
    );
  }
}

/** Containers side by side divide their parent's work, by number or by size, so that many bombs cost as little as two. */
function workShares(files: Facts[], limits: UnpackLimits): (file: Facts) => number {
  const containers = files.filter((facts) => formatOf(facts.mime).unpack?.(facts, { limits }));
  const total = containers.reduce((sum, { bytes }) => sum + bytes, 1);
  return ({ bytes }) => Math.max(1 / containers.length, bytes / total);
}

const within = (container: string | undefined, path: string): string => (container ? `${container}/${path}` : path);

function failed(file: InspectedFile, error: unknown): UnpackedFile {
  if (!isUndeliverable(error)) throw error;
  return { file, failure: error };
}
