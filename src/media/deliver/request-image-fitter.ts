import type { ModelProfile } from '../../catalog/profile.js';
import { mapConcurrently } from '../../core/concurrency.js';
import { GatewayError } from '../../core/errors.js';
import { kindOfMime } from '../../core/mime.js';
import type { Payload } from '../../core/payload.js';
import { formatBytes, KB } from '../../core/units.js';
import { imageLimits } from '../capacity/picture-budget.js';
import type { PlanContext } from '../capacity/plan-context.js';
import { CONTACT_SHEET, CONVERT_IMAGE } from '../formats/image/converters.js';
import type { ImageFacts } from '../formats/image/facts.js';
import { inspect } from '../inspect/inspect.js';
import { originOf } from '../inspect/inspected-file.js';
import { MAX_CELLS, planByteCaps, planSheets } from '../plan/request-images.js';
import type { ChildRunner } from '../run/child-task.js';
import { conversion } from '../run/converter.js';
import {
  addSteps,
  because,
  encodedBytesOf,
  type FittedAttachment,
  type OutgoingFile,
  type OutgoingPiece,
  toOutgoing,
} from './fitted-attachment.js';
import { FileFailure } from './fitted-files.js';
import { JoinedPayload } from './joined-payload.js';
import { markUploads } from './mark-uploads.js';
import type { TaskContext } from './perform.js';

const PARALLEL_SHRINKS = 4;
/** An image smaller than this shows nothing. */
const MIN_IMAGE_BYTES = 10 * KB;

interface Picture {
  fitted: FittedAttachment;
  piece: OutgoingFile;
  payload: Payload;
}

/** Brings the request's images within the limits on them as a whole: their number, their sides and their bytes. */
export class RequestImageFitter {
  private readonly profile: ModelProfile;

  constructor(
    /** By message. */
    private readonly turns: FittedAttachment[][],
    private readonly context: PlanContext,
    private readonly taskContext: TaskContext,
    private readonly runInChild: ChildRunner,
  ) {
    this.profile = context.profile;
  }

  async fit(): Promise<void> {
    const { maxCount, countsDocuments } = this.profile.image;
    const excess = this.count(countsDocuments) - maxCount;
    if (excess > 0) await this.combine(excess);
    // The limit on sides holds for uploaded images too, so it is met before any is marked for upload.
    if (this.context.uploads) await this.shrink(false);
    // Uploading changes nothing in a file, so it is tried before shrinking for the sake of bytes.
    const { uploads, textBytes } = this.context;
    if (uploads) markUploads(this.turns.flat(), textBytes, this.profile, uploads);
    await this.shrink(true);
  }

  private count(withDocuments: boolean): number {
    const counts = (piece: OutgoingPiece): boolean =>
      piece.type === 'file' &&
      (kindOfMime(piece.mime) === 'image' || (withDocuments && kindOfMime(piece.mime) === 'document'));
    return this.turns.flat().reduce((sum, fitted) => sum + fitted.pieces.filter(counts).length, 0);
  }

  private async combine(excess: number): Promise<void> {
    const why = `the model takes ${this.profile.image.maxCount} images in a request`;
    const pictures = this.turns.flatMap(picturesOf);
    const slots = pictures.length - excess;
    const sizes = this.context.policy.convert !== 'off' && planSheets(pictures.length, slots);
    if (!sizes) {
      const culprit = pictures[Math.max(0, slots)]?.fitted ?? this.turns.flat().at(-1);
      throw this.refusal(
        culprit,
        `${why} and this one has ${this.profile.image.maxCount + excess} (a sheet holds ${MAX_CELLS})`,
      );
    }
    const sheets = sizes.map((size) => pictures.splice(0, size));
    await mapConcurrently(sheets, PARALLEL_SHRINKS, async (cells, index) => {
      const { pieces, cache } = await this.sheetOf(cells).catch((error: unknown) => this.nameDamagedCell(cells, error));
      cells.forEach((cell, number) => {
        const place = `cell ${number + 1} of contact sheet ${index + 1}`;
        const label: OutgoingPiece = {
          type: 'text',
          text: `[This image is ${place}${number === 0 ? ', which follows' : ''}.]`,
        };
        replace(cell, number === 0 ? [label, ...pieces.map(toOutgoing)] : [label]);
        addSteps(cell.fitted, because([{ action: 'combine', reason: `put in ${place}` }], why), cache);
      });
    });
  }

  private async sheetOf(cells: Picture[]): ReturnType<TaskContext['convert']> {
    const input = new JoinedPayload(cells.map((cell) => cell.payload));
    const recipe = { lengths: cells.map((cell) => cell.payload.size), limits: imageLimits(this.profile) };
    return this.taskContext.convert({ conversion: conversion(CONTACT_SHEET, recipe), input });
  }

  /** Finds the picture that spoilt a sheet, so that the error can name its part. */
  private async nameDamagedCell(cells: Picture[], error: unknown): Promise<never> {
    const isDamage = error instanceof GatewayError && error.code === 'invalid_media';
    for (const cell of isDamage ? cells : []) await this.sheetOf([cell]).catch(naming(cell.fitted));
    throw error;
  }

  private async shrink(countsBytes: boolean): Promise<void> {
    const { many, maxTotalBytes } = this.profile.image;
    const byTurn = this.turns.map(picturesOf);
    const pictures = byTurn.flat();
    const imageBytes = pictures.reduce((sum, { payload }) => sum + payload.size, 0);
    const requestRoom = ((this.profile.delivery.maxRequestBytes - this.requestBytes()) * 3) / 4 + imageBytes;
    const room = countsBytes ? Math.min(maxTotalBytes, requestRoom) : Number.POSITIVE_INFINITY;
    const limit =
      room === maxTotalBytes ? `${formatBytes(room)} of images` : formatBytes(this.profile.delivery.maxRequestBytes);
    const tooManyBytes = `the model takes ${limit} in a request`;
    const sizes = byTurn.map((turn) => turn.map(({ payload }) => payload.size));
    const caps = imageBytes > room ? planByteCaps(sizes, room) : [];
    const maxSide = many && this.count(many.countsDocuments) > many.count ? many.maxSide : Number.POSITIVE_INFINITY;
    if (room < 0) throw this.refusal(largest(this.turns.flat()), tooManyBytes);

    await mapConcurrently(pictures, PARALLEL_SHRINKS, async (picture, index) => {
      const { fitted, piece, payload } = picture;
      const maxBytes = caps[index] ?? payload.size;
      const isTooLarge = payload.size > maxBytes;
      if (!isTooLarge && Math.max(piece.width ?? 0, piece.height ?? 0) <= maxSide) return;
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
      replace(picture, pieces.map(toOutgoing));
      addSteps(fitted, because(steps, why), cache);
    });
  }

  private requestBytes(): number {
    return this.turns.flat().reduce((sum, fitted) => sum + encodedBytesOf(fitted), this.context.textBytes);
  }

  private refusal(fitted: FittedAttachment | undefined, why: string): GatewayError {
    const allow = this.context.policy.convert === 'off' ? ', or allow conversion with x-modalgate-convert: auto' : '';
    const error = new GatewayError(
      'media_too_large',
      `The file does not fit, because ${why}. Send fewer or smaller files${allow}.`,
    );
    return fitted ? error.at(fitted.attachment.param) : error;
  }
}

function naming(fitted: FittedAttachment): (error: unknown) => never {
  return (error) => {
    if (!(error instanceof GatewayError)) throw error;
    throw error.code === 'invalid_media' ? new FileFailure(fitted, error) : error.at(fitted.attachment.param);
  };
}

function picturesOf(attachments: FittedAttachment[]): Picture[] {
  return attachments.flatMap((fitted) =>
    fitted.pieces.flatMap((piece) =>
      piece.type === 'file' && piece.delivery.via === 'inline' && kindOfMime(piece.mime) === 'image'
        ? { fitted, piece, payload: piece.delivery.payload }
        : [],
    ),
  );
}

function replace({ fitted, piece }: Picture, pieces: OutgoingPiece[]): void {
  fitted.pieces.splice(fitted.pieces.indexOf(piece), 1, ...pieces);
}

function largest(attachments: FittedAttachment[]): FittedAttachment | undefined {
  const sizes = attachments.map(encodedBytesOf);
  return attachments[sizes.indexOf(Math.max(...sizes))];
}
