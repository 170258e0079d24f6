import { crc32, deflateSync } from 'node:zlib';
import decodeHeic from 'heic-decode';
import sharp, { type Sharp } from 'sharp';
import { BytesPayload } from '../../../../core/payload.js';
import type { Size } from '../../../capacity/image-tokens.js';
import { Reader } from '../../reader.js';
import { type HeifPicture, heifPictures } from '../inspect/heif.js';
import { fromPixels, type Picture, WHITE } from './pixels.js';
import type { Source } from './source.js';

const DISPLAY_P3 = 12;
const PNG_HEADER_BYTES = 33;

/** The decoder applies the container's turn. EXIF repeats that turn, so it is not consulted. */
export async function openHeic(input: Buffer): Promise<Source> {
  const described = await heifPictures(new Reader(new BytesPayload(input), 'HEIC'));
  const images = await decodeHeic.all({ buffer: input });
  const pictures: Picture[] = [];
  for (const [index, image] of images.entries()) {
    const open = async (size: Size): Promise<Sharp> => {
      const { data, width, height } = await image.decode();
      const decoded = fromPixels({ data: Buffer.from(data.buffer), width, height, channels: 4 });
      const profile = await profileOf(described[index]);
      return profile ? withProfile(decoded.resize(size.width, size.height, { fit: 'fill' }), profile) : decoded;
    };
    pictures[described[index]?.primary ? 'unshift' : 'push']({ width: image.width, height: image.height, open });
  }
  return { pictures, close: images.dispose };
}

async function profileOf(picture: HeifPicture | undefined): Promise<Buffer | undefined> {
  if (picture?.profile || picture?.primaries !== DISPLAY_P3) return picture?.profile;
  const dot = sharp({ create: { width: 1, height: 1, channels: 3, background: WHITE } });
  return (await sharp(await dot.withIccProfile('p3').png().toBuffer()).metadata()).icc;
}

/** sharp converts only from a profile that is embedded in a file, so the pixels pass through an uncompressed PNG. */
async function withProfile(image: Sharp, profile: Buffer): Promise<Sharp> {
  const png = await image.png({ compressionLevel: 0 }).toBuffer();
  const chunk = Buffer.concat([Buffer.from('....iCCPicc\0\0'), deflateSync(profile), Buffer.alloc(4)]);
  chunk.writeUInt32BE(chunk.length - 12, 0);
  chunk.writeUInt32BE(crc32(chunk.subarray(4, -4)), chunk.length - 4);
  const tagged = Buffer.concat([png.subarray(0, PNG_HEADER_BYTES), chunk, png.subarray(PNG_HEADER_BYTES)]);
  return sharp(tagged, { failOn: 'error', limitInputPixels: false });
}
