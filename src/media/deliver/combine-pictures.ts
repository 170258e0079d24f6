import { mapConcurrently } from '../../core/concurrency.js';
import { GatewayError } from '../../core/errors.js';
import { formatBytes, KB } from '../../core/units.js';
import { imageLimits } from '../capacity/picture-budget.js';
import type { PlanContext } from '../capacity/plan-context.js';
import { roundedDown, sumOf } from '../capacity/shares.js';
import { uploadCap } from '../capacity/uploads.js';
import { CONTACT_SHEET } from '../formats/image/converters.js';
import { MAX_CELLS, mostPictures, planSheets, planWithoutSheets, type SheetPlan } from '../plan/contact-sheets.js';
import { fileTokens } from '../plan/tokens.js';
import { conversion } from '../run/converter.js';
import { addSteps, because, type FittedAttachment, type OutgoingPiece, toOutgoing } from './fitted-attachment.js';
import { FileFailure } from './fitted-files.js';
import { JoinedPayload } from './joined-payload.js';
import type { TaskContext } from './perform.js';
import { countImages, naming, type Picture, picturesOf, replace } from './pictures.js';
import type { PromptSize } from './request-text-fitter.js';

const PARALLEL_SHEETS = 4;
/** When pictures overflow the context, they are brought within this share of it. */
const CONTEXT_SHARE = 0.6;
/** With fewer bytes than this for each, pictures are better off sharing sheets. */
const BYTES_PER_SLOT = 60 * KB;
/** As large as any model looks at. */
const SHEET = { type: 'file', mime: 'image/png', width: 4000, height: 3000 } as const;

/** Puts the oldest pictures on contact sheets, when there are more than the model takes or its context or bytes hold. */
export async function combinePictures(
  turns: FittedAttachment[][],
  prompt: PromptSize,
  context: PlanContext,
  taskContext: TaskContext,
): Promise<void> {
  const byTurn = turns.map(picturesOf);
  const { omitted, sheets, why } = planFor(byTurn, turns.flat(), prompt, context);
  const pictures = byTurn.flat();
  for (const picture of pictures.splice(0, omitted)) {
    replace(picture, [{ type: 'text', text: '[An earlier image is left out here, to make room.]', isNote: true }]);
    addSteps(picture.fitted, [{ action: 'placeholder', reason: `left out for later images, because ${why}` }]);
  }
  const sheetOf = (cells: Picture[]): ReturnType<TaskContext['convert']> => {
    const input = new JoinedPayload(cells.map((cell) => cell.payload));
    const recipe = { lengths: cells.map((cell) => cell.payload.size), limits: imageLimits(context.profile) };
    return taskContext.convert({ conversion: conversion(CONTACT_SHEET, recipe), input });
  };
  const groups = sheets.map((size) => pictures.splice(0, size));
  await mapConcurrently(groups, PARALLEL_SHEETS, async (cells, index) => {
    const { pieces, cache } = await sheetOf(cells).catch(async (error: unknown) => {
      // Finds the picture that spoilt the sheet, so that the error can name its part.
      const isDamage = error instanceof GatewayError && error.code === 'invalid_media';
      for (const cell of isDamage ? cells : []) await sheetOf([cell]).catch(naming(cell.fitted));
      throw error;
    });
    cells.forEach((cell, number) => {
      const place = `cell ${number + 1} of contact sheet ${index + 1}`;
      const { width, height } = cell.piece.region ?? cell.piece;
      const text = `[This ${width}x${height} image is ${place}${number === 0 ? ', which follows' : ''}.]`;
      const label: OutgoingPiece = { type: 'text', text, isNote: true };
      replace(cell, number === 0 ? [label, ...pieces.map(toOutgoing)] : [label]);
      addSteps(cell.fitted, because([{ action: 'combine', reason: `put in ${place}` }], why), cache);
    });
  });
}

function planFor(
  byTurn: Picture[][],
  files: FittedAttachment[],
  prompt: PromptSize,
  context: PlanContext,
): SheetPlan & { why: string } {
  const { profile, policy } = context;
  const { maxCount, countsDocuments } = profile.image;
  const pictures = byTurn.flat();
  const slots = maxCount - (countImages(files, countsDocuments) - pictures.length);
  const tooMany = `the model takes ${maxCount} images in a request`;
  if (pictures.length === 0 && slots < 0) {
    const message = `The file does not fit, because ${tooMany}, and those that go by reference cannot be combined. Send fewer.`;
    throw new FileFailure(
      files.find((file) => countImages([file], countsDocuments) > 0) as FittedAttachment,
      new GatewayError('media_too_large', message),
    );
  }
  if (pictures.length <= Math.min(slots, 1)) return { omitted: 0, sheets: [], why: tooMany };
  const mayOmit = policy.onError === 'placeholder';
  if (policy.convert === 'off') {
    if (pictures.length > slots && !mayOmit) throw refusal(pictures, slots, tooMany, context);
    return { ...planWithoutSheets(pictures.length, Math.min(slots, pictures.length)), why: tooMany };
  }

  const tokens = byTurn.map((turn) => turn.map(({ piece, fitted }) => fileTokens(piece, fitted.hints, profile)));
  const hard = { slots, tokens: Number.POSITIVE_INFINITY, sheetTokens: fileTokens(SHEET, {}, profile) };
  const soft = { ...hard };
  let why = tooMany;
  const bytes = byteRoom(context);
  if (sumOf(pictures.map(({ payload }) => payload.size)) > bytes && bytes / BYTES_PER_SLOT < slots) {
    soft.slots = Math.floor(bytes / BYTES_PER_SLOT);
    why = `the model has room for ${formatBytes(bytes)} of images`;
  }
  const [imageTokens, share] = [sumOf(tokens.flat()), profile.contextTokens * CONTEXT_SHARE];
  if (imageTokens > share && imageTokens + prompt.tokens() > profile.contextTokens) {
    soft.tokens = share;
    if (pictures.length <= soft.slots)
      why = `the images do not fit the model's context of ${profile.contextTokens} tokens`;
  }
  if (pictures.length <= soft.slots && imageTokens <= soft.tokens) return { omitted: 0, sheets: [], why };
  // Tokens are an estimate and bytes can be shrunk, so only the count leads to a refusal.
  const plan = planSheets(tokens, soft, false) ?? planSheets(tokens, hard, mayOmit);
  if (!plan) throw refusal(pictures, slots, tooMany, context);
  return { ...plan, why };
}

function byteRoom({ profile, uploads, textBytes }: PlanContext): number {
  const inline = uploadCap(profile, 'image', uploads) ? Number.POSITIVE_INFINITY : profile.delivery.maxRequestBytes;
  return roundedDown(Math.min(profile.image.maxTotalBytes, ((inline - textBytes) * 3) / 4));
}

function refusal(pictures: Picture[], slots: number, why: string, { policy }: PlanContext): FileFailure {
  const isOff = policy.convert === 'off';
  const most = Math.max(0, isOff ? slots : mostPictures(slots));
  const fit = isOff ? `${most} fit` : `${most} fit on contact sheets of ${MAX_CELLS} with the newest whole`;
  const allow = isOff ? ' allow conversion with x-modalgate-convert: auto,' : '';
  const message = `The image does not fit, because ${why}: ${fit}, and this request has ${pictures.length}. Send fewer,${allow} or send x-modalgate-on-error: placeholder to have the oldest left out.`;
  const { fitted } = pictures[most] ?? (pictures.at(-1) as Picture);
  const laterMembers = pictures
    .slice(most)
    .flatMap((picture) => (picture.fitted.inspected?.member ? picture.fitted : []));
  return new FileFailure(fitted, new GatewayError('media_too_large', message), laterMembers);
}
