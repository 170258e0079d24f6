import type { ModelProfile } from '../../catalog/profile.js';
import type { Detail, MediaKind } from '../../core/media.js';
import { base64Length } from '../../core/payload.js';
import { formatBytes, MB } from '../../core/units.js';
import { imageTokens } from './image-tokens.js';
import { type Mismatch, maxBytesOf, tooLarge } from './mismatch.js';
import { imageLimits, OCR_LIMITS, type PictureBudget } from './picture-budget.js';
import type { PlanContext } from './plan-context.js';
import { fairShare, roundedDown } from './shares.js';
import { type UploadRules, uploadCap } from './uploads.js';

/** A letter page at 150 dpi. */
const PAGE_SIZE = { width: 1275, height: 1650 };
/** The most pictures of one file to describe, since each costs a call to the describer. */
const MAX_DESCRIBED = 20;
/** The most pictures of one file to read by OCR, since each costs seconds of a processor. */
const MAX_RECOGNISED = 50;
/** A converter's result is held in memory. */
const MAX_CONVERTED_BYTES = 128 * MB;

/**
 * What is left of a model's limits on a whole request. Parts take from it in order, so an earlier one never depends
 * on a later one. Pictures are the exception: they can always be made smaller or fewer, so they are shared out last.
 */
export class RequestCapacity {
  /** The model that looks at pictures: the one that is asked, or else the describer. */
  readonly viewer?: ModelProfile;
  /** Whether, for want of a viewer, the words in pictures are read. */
  readonly usesOcr: boolean;
  youtubeLinks = 0;
  attachedTextBytes = 0;
  private readonly profile: ModelProfile;
  private readonly uploads?: UploadRules;
  private readonly counts = { image: 0, audio: 0, video: 0, document: 0 };
  private readonly bytes = { image: 0, audio: 0, video: 0, document: 0 };
  private pages = 0;
  private readonly budgets: PictureBudget[] = [];

  /** `requestBytes` starts as the request's text and the bytes reserved for images. */
  constructor(
    { profile, policy, describer, canOcr, uploads }: PlanContext,
    private requestBytes: number,
  ) {
    this.profile = profile;
    this.uploads = uploads;
    this.viewer = profile.input.includes('image') ? profile : policy.convert === 'auto' ? describer : undefined;
    this.usesOcr = !this.viewer && canOcr && policy.convert === 'auto';
  }

  get pagesLeft(): number {
    return this.profile.document.maxPages - this.pages;
  }

  hasSlot(kind: MediaKind): boolean {
    return this.counts[kind] < this.profile[kind].maxCount;
  }

  /** The most that a converter may make of one more file. */
  bytesFor(kind: MediaKind, mime: string): number {
    const shared = Math.min(this.profile[kind].maxTotalBytes - this.bytes[kind], this.requestRoom(kind) * 0.9);
    return Math.min(maxBytesOf(this.profile, kind, mime), roundedDown(shared), MAX_CONVERTED_BYTES);
  }

  /** Why one more file does not fit beside those before it, if it does not. */
  overflow(kind: MediaKind, bytes: number, pages = 0): Mismatch | undefined {
    const { maxCount, maxTotalBytes } = this.profile[kind];
    if (!this.hasSlot(kind))
      return tooLarge(`the model takes ${maxCount} ${kind} file${maxCount === 1 ? '' : 's'} in a request`);
    if (pages > this.pagesLeft) return tooLarge(`the model takes ${this.profile.document.maxPages} pages in a request`);
    if (this.bytes[kind] + bytes > maxTotalBytes) {
      return tooLarge(`the model takes ${formatBytes(maxTotalBytes)} of ${kind} files in a request`);
    }
    if (bytes <= Math.max(this.requestRoom(kind), 0)) return undefined;
    return tooLarge(
      `as base64 it would take the request past the model's ${formatBytes(this.profile.delivery.maxRequestBytes)}`,
    );
  }

  take(kind: MediaKind, bytes: number, pages = 0): void {
    this.counts[kind]++;
    this.bytes[kind] += bytes;
    if (!uploadCap(this.profile, kind, this.uploads)) this.requestBytes += base64Length(bytes);
    this.pages += pages;
  }

  /** Asks for room for up to `wanted` pictures. The count is final only after `sharePictures`. */
  pictures(wanted: number, detail?: Detail): PictureBudget | undefined {
    if (this.usesOcr) {
      return { limits: OCR_LIMITS, maxCount: Math.max(1, Math.min(wanted, MAX_RECOGNISED)), purpose: 'ocr' };
    }
    if (!this.viewer) return undefined;
    const limits = imageLimits(this.viewer, detail);
    // One file's pictures may fill half of the context.
    const affordable = (): number => Math.floor(this.profile.contextTokens / 2 / imageTokens(PAGE_SIZE, limits.tokens));
    const most = wanted <= 1 ? 1 : this.viewer === this.profile ? affordable() : MAX_DESCRIBED;
    const budget = { limits, maxCount: Math.max(1, Math.min(wanted, most)) };
    this.budgets.push(budget);
    return budget;
  }

  sharePictures(): void {
    if (this.viewer !== this.profile) return;
    const { maxCount, countsDocuments } = this.profile.image;
    const slots = maxCount - this.counts.image - (countsDocuments ? this.counts.document : 0);
    const share = fairShare(
      this.budgets.map((budget) => budget.maxCount),
      slots,
    );
    for (const budget of this.budgets) budget.maxCount = Math.min(budget.maxCount, Math.max(share, 1));
  }

  /** In raw bytes. A file that can be uploaded needs no room in the body. */
  private requestRoom(kind: MediaKind): number {
    if (uploadCap(this.profile, kind, this.uploads)) return Number.POSITIVE_INFINITY;
    return ((this.profile.delivery.maxRequestBytes - this.requestBytes) * 3) / 4;
  }
}
