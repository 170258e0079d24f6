import sharp from 'sharp';

const picture = await sharp({ create: { width: 64, height: 64, channels: 3, background: 'teal' } })
  .jpeg()
  .toBuffer();

/** The base64 of a JPEG that passes untouched, and whose text is almost all `mark`. A mark is eight letters. */
export function markedJpeg(mark: string, characters: number) {
  const end = picture.length - 2;
  const scan = Buffer.concat([picture.subarray(0, end), Buffer.alloc(3 - (end % 3))]);
  const filler = mark.repeat(Math.ceil(characters / mark.length));
  return scan.toString('base64') + filler + picture.subarray(end).toString('base64');
}
