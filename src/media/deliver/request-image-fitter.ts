import type { ModelProfile } from '../../catalog/profile.js';
import { mapConcurrently } from '../../core/concurrency.js';
import { GatewayError } from '../../core/errors.js';
import { formatBytes, KB } from '../../core/units.js';
import { imageLimits } from '../capacity/picture-budget.js';
import type { PlanContext } from '../capacity/plan-context.js';
import { CONVERT_IMAGE } from '../formats/image/converters.js';
import type { ImageFacts } from '../formats/image/facts.js';
import { inspect } from '../inspect/inspect.js';
import { originOf } from '../inspect/inspected-file.js';
import { planByteCaps } from '../plan/image-bytes.js';
import type { ChildRunner } from '../run/child-task.js';
import { conversion } from '../run/converter.js';
import { combinePictures } from './combine-pictures.js';
import { addSteps, because, encodedBytesOf, type FittedAttachment, toOutgoing } from './fitted-attachment.js';
import { FileFailure } from './fitted-files.js';
import { markUploads } from './mark-uploads.js';
import type { TaskContext } from './perform.js';
import { countImages, naming, picturesOf, replace } from './pictures.js';
import type { PromptSize } from './request-text-fitter.js';
import { addSizeNotes, wholeRegion } from './size-notes.js';

const PARALLEL_SHRINKS = 4;
/** An image smaller than this shows nothing. */
const MIN_IMAGE_BYTES = 10 * KB;

/** Brings the request's images within the limits on them as a whole: first their number, and then their sides and bytes. */
export class RequestImageFitter {
  private readonly profile: ModelProfile;
  private readonly maxSide: number;

  constructor(
    /** By message. */
    private readonly turns: FittedAttachment[][],
    private readonly isToolResult: readonly boolean[],
    private readonly context: PlanContext,
    private readonly taskContext: TaskContext,
    private readonly runInChild: ChildRunner,
  ) {
    this.profile = context.profile;
    // Counted before any are combined, so that the limit does not come and go from turn to turn.
    const { many, maxCount } = this.profile.image;
    const isMany = many && Math.min(countImages(turns.flat(), many.countsDocuments), maxCount) > many.count;
    this.maxSide = isMany ? many.maxSide : Number.POSITIVE_INFINITY;
  }

  async fitNumber(prompt: PromptSize): Promise<void> {
    for (const { fitted, piece } of picturesOf(this.turns.filter((_, index) => this.isToolResult[index]).flat())) {
      piece.region ??= wholeRegion(fitted);
    }
    await combinePictures(this.turns, prompt, this.context, this.taskContext);
  }

  async fitSizes(): Promise<void> {
    const { uploads, textBytes } = this.context;
    // The limit on sides holds for uploaded images too, so it is met before any is marked for upload.
    if (uploads) await this.shrink(false);
    // Uploading changes nothing in a file, so it is tried before shrinking for the sake of bytes.
    if (uploads) markUploads(this.turns.flat(), textBytes, this.profile, uploads);
    await this.shrink(true);
    for (const fitted of this.turns.flat()) addSizeNotes(fitted);
  }

  private async shrink(countsBytes: boolean): Promise<void> {
    const { maxSide, isToolResult } = this;
    const { many, maxTotalBytes } = this.profile.image;
    const byTurn = this.turns.map(picturesOf);
    const pictures = byTurn.flat();
    const imageBytes = pictures.reduce((sum, { payload }) => sum + payload.size, 0);
    const requestRoom = ((this.profile.delivery.maxRequestBytes - this.requestBytes()) * 3) / 4 + imageBytes;
    const room = countsBytes ? Math.min(maxTotalBytes, requestRoom) : Number.POSITIVE_INFINITY;
    const limit =
      room === maxTotalBytes ? `${formatBytes(room)} of images` : formatBytes(this.profile.delivery.maxRequestBytes);
    const tooManyBytes = `the model takes ${limit} in a request`;
    if (room < 0) throw this.refusal(largest(this.turns.flat()), tooManyBytes);
    const sizes = byTurn.map((turn, index) => ({
      sizes: turn.map(({ payload }) => payload.size),
      isToolResult: isToolResult[index] === true,
    }));
    const caps = imageBytes > room ? planByteCaps(sizes, room) : [];

    await mapConcurrently(pictures, PARALLEL_SHRINKS, async (picture, index) => {
      const { fitted, piece, payload } = picture;
      const maxBytes = caps[index] ?? payload.size;
      const isTooLarge = payload.size > maxBytes;
      const isTooWide = Math.max(piece.width ?? 0, piece.height ?? 0) > maxSide;
      if (!isTooLarge && !isTooWide) return;
      const why = isTooLarge
        ? tooManyBytes
        : `with more than ${many?.count} images the model takes ${maxSide} px a side`;
      if (this.context.policy.convert === 'off' || (isTooLarge && maxBytes < MIN_IMAGE_BYTES))
        throw this.refusal(fitted, why);

      const own = imageLimits(this.profile, fitted.hints.detail);
      const limits = {
        ...own,
        maxSide: Math.min(own.maxSide, maxSide),
        maxBytes: Math.min(own.maxBytes, caps[index] ?? own.maxBytes),
      };
      const facts = (await inspect(payload, {}, this.runInChild)) as ImageFacts;
      const recipe = { facts, pictures: { limits, maxCount: 1 }, slices: 1 };
      const { pieces, steps, cache } = await this.taskContext
        .convert({ conversion: conversion(CONVERT_IMAGE, recipe), input: payload, origin: originOf(fitted.inspected) })
        .catch(naming(fitted));
      // Some agents put their screenshots in the user's turn, and only they send enough to meet the limit on sides.
      const region =
        piece.region ?? (isTooWide && payload === fitted.inspected?.payload ? wholeRegion(fitted) : undefined);
      replace(
        picture,
        pieces.map((each) => toOutgoing(each.type === 'file' ? { ...each, region } : each)),
      );
      addSteps(fitted, because(steps, why), cache);
    });
  }

  private requestBytes(): number {
    return this.turns.flat().reduce((sum, fitted) => sum + encodedBytesOf(fitted), this.context.textBytes);
  }

  private refusal(fitted: FittedAttachment, why: string): FileFailure {
    const allow = this.context.policy.convert === 'off' ? ', or allow conversion with x-modalgate-convert: auto' : '';
    const message = `The file does not fit, because ${why}. Send fewer or smaller files${allow}.`;
    return new FileFailure(fitted, new GatewayError('media_too_large', message));
  }
}

function largest(attachments: FittedAttachment[]): FittedAttachment {
  const sizes = attachments.map(encodedBytesOf);
  return attachments[sizes.indexOf(Math.max(...sizes))] as FittedAttachment;
}
