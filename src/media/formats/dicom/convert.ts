import type { Converted } from '../../run/piece.js';
import { convertSource } from '../image/convert/convert.js';
import { decoding, encodedPicture, fromPixels, type Picture, rawPicture } from '../image/convert/pixels.js';
import { samplesOf } from '../image/convert/tones.js';
import type { ImageTraits } from '../image/facts.js';
import type { ImageRecipe } from '../image/recipes.js';
import { pixelsOf, runLengthDecoded, windowed } from './pixels.js';
import { type DicomImage, readDicom } from './read.js';

const RUN_LENGTH = '1.2.840.10008.1.2.5';
const BASELINE_JPEG = '1.2.840.10008.1.2.4.50';
const CONTRAST = {
  text: '[A medical image, at one setting of contrast and in 8 bits. Its fields about the patient and the study are not included.]',
  step: { action: 'omit', reason: 'the fields of the DICOM file are left out, and its pixels are shown in 8 bits' },
};

/** The first frame of a file in JPEG 2000, JPEG-LS or lossless JPEG, which is left to ffmpeg. */
export interface CompressedFrame {
  frame: Buffer;
  colours: DicomImage['colours'];
}

// These run in a converter process.

export async function inspectDicom(input: Buffer): Promise<ImageTraits> {
  const { width, height, frames } = readDicom(input);
  return { width, height, pages: frames, metadata: true };
}

export async function convertDicom(input: Buffer, recipe: ImageRecipe): Promise<Converted | CompressedFrame> {
  const image = readDicom(input);
  const { width, height, frames, syntax, isCompressed, colours } = image;
  if (isCompressed && syntax !== RUN_LENGTH && syntax !== BASELINE_JPEG) return { frame: image.frame(0), colours };
  const pictures = Array.from(
    { length: frames },
    (_, index): Picture => ({
      width,
      height,
      async open(size) {
        const frame = image.frame(index);
        if (!isCompressed) return fromPixels(pixelsOf(image, frame));
        if (syntax === RUN_LENGTH)
          return fromPixels(pixelsOf({ ...image, isPlanar: true }, runLengthDecoded(image, frame)));
        return (await (await encodedPicture(frame)).open(size)).negate(colours === 'MONOCHROME1');
      },
    }),
  );
  return convertSource({ pictures, remarks: [CONTRAST] }, recipe);
}

/** `input` is the PNG that ffmpeg has made of a `CompressedFrame`. It scales the samples, so the file's window no longer applies. */
export async function convertFrame(
  input: Buffer,
  { colours, ...recipe }: ImageRecipe & Pick<DicomImage, 'colours'>,
): Promise<Converted> {
  let picture = await encodedPicture(input);
  const { width, height } = picture;
  if (colours.startsWith('MONOCHROME')) {
    const { samples, channels } = await decoding(() => samplesOf(input, picture));
    picture = rawPicture({ width, height, channels, data: windowed(samples, { colours }) });
  }
  const reason = `only the first of its ${recipe.facts.pages} compressed frames is decoded`;
  const rest = recipe.facts.pages > 1 ? [{ text: `[Of this file, ${reason}.]`, step: { action: 'omit', reason } }] : [];
  return convertSource({ pictures: [picture], remarks: [CONTRAST, ...rest] }, recipe);
}
