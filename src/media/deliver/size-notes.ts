import type { Region } from '../run/piece.js';
import type { FittedAttachment, OutgoingFile, OutgoingPiece } from './fitted-attachment.js';

// A model that points at things in a screenshot gives coordinates in the picture that it sees. If that is not the picture
// that was taken, it must be told how the two relate.

/** The whole of the caller's picture, for an attachment that is one picture with a size of its own. */
export function wholeRegion({ inspected }: FittedAttachment): Region | undefined {
  const { kind, mime, width, height, pages } = inspected?.facts ?? {};
  const isOnePicture = kind === 'image' && pages === 1 && mime !== 'image/svg+xml';
  return isOnePicture && width && height ? { left: 0, top: 0, width, height } : undefined;
}

/** Follows each picture that has a `region` with a note, unless it is the caller's picture at its own size. */
export function addSizeNotes(fitted: FittedAttachment): void {
  const whole = wholeRegion(fitted);
  if (!whole) return;
  fitted.pieces = fitted.pieces.flatMap((piece): OutgoingPiece[] => {
    const text = piece.type === 'file' && piece.region && noteOn(piece, piece.region, whole);
    return text ? [piece, { type: 'text', text, isNote: true }] : [piece];
  });
}

function noteOn({ width = 0, height = 0 }: OutgoingFile, region: Region, whole: Region): string | undefined {
  const isSlice = region.width !== whole.width || region.height !== whole.height;
  const isResized = width !== region.width || height !== region.height;
  if (!isSlice && !isResized) return undefined;
  const size = `${whole.width}x${whole.height}`;
  const what = isSlice
    ? `This slice is ${region.width}x${region.height} at offset x=${region.left}, y=${region.top} of a ${size} image`
    : `The image's true size is ${size}`;
  const factor = Number((Math.max(region.width, region.height) / Math.max(width, height)).toPrecision(4));
  const steps = [isResized && `multiply by ${factor}`, isSlice && 'add the offset'].filter(Boolean).join(' and ');
  return `[${what}${isResized ? `, and it is shown at ${width}x${height}` : ''}. For true coordinates, ${steps}.]`;
}
