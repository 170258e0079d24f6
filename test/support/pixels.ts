import sharp from 'sharp';

/** The red, green and blue at a place given as shares of the width and height, on white. */
export async function colourAt(picture: Buffer | undefined, x: number, y: number) {
  const { data, info } = await sharp(picture)
    .flatten({ background: 'white' })
    .toColourspace('srgb')
    .raw()
    .toBuffer({ resolveWithObject: true });
  const at = 3 * (Math.floor(y * info.height) * info.width + Math.floor(x * info.width));
  return [...data.subarray(at, at + 3)];
}

const NAMES = ['black', 'blue', 'green', 'cyan', 'red', 'magenta', 'yellow', 'white'];

/** The nearest of eight colours. */
export async function hueAt(...place: Parameters<typeof colourAt>) {
  return NAMES[(await colourAt(...place)).reduce((index, value) => 2 * index + Number(value > 115), 0)];
}

export async function sizeOf(picture: Buffer | undefined) {
  const { width, height } = await sharp(picture).metadata();
  return `${width}x${height}`;
}
