import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import decodeHeic from 'heic-decode';
import sharp from 'sharp';
import { Catalog } from '../../../dist/catalog/catalog.js';
import { fitSize } from '../../../dist/media/capacity/image-size.js';
import { imageLimits } from '../../../dist/media/capacity/picture-budget.js';
import { photo } from '../../rig/workloads.js';
import { MODEL } from './measuring.js';

export const NO_HEIC = 'not measured: set BENCH_HEIC to an iPhone photo';

export function iphonePhoto() {
  const path = process.env.BENCH_HEIC ?? new URL('../../../../shared/corpus/iphone-gps-dog.heic', import.meta.url);
  return process.env.BENCH_HEIC || existsSync(path) ? readFileSync(path) : undefined;
}

/** 12 MP, and on its side, as a phone held upright saves it. */
export async function cameraJpeg() {
  return sharp(await photo(4032, 3024, { grain: 6 }))
    .withMetadata({ orientation: 6 })
    .jpeg({ quality: 90 })
    .toBuffer();
}

/** A HEIC or MP4 file that no cache has seen, through a box that readers skip. */
export const newBoxFile = (bytes) => Buffer.concat([bytes, Buffer.from('\0\0\0\x18free'), randomBytes(16)]);

/** The same for a JPEG, through a comment. */
export const newJpeg = (bytes) =>
  Buffer.concat([bytes.subarray(0, 2), Buffer.from('fffe0012', 'hex'), randomBytes(16), bytes.subarray(2)]);

const limits = imageLimits(new Catalog().profile('anthropic', 'anthropic', MODEL));

/** At the size and quality that the gateway chooses for the model. */
function toJpeg(image, size) {
  const { width, height } = fitSize(size, limits);
  return image.resize(width, height, { fit: 'fill' }).jpeg({ quality: 85 }).toBuffer();
}

export async function bareJpeg(bytes) {
  const image = sharp(bytes, { autoOrient: true });
  return toJpeg(image, (await image.metadata()).autoOrient);
}

export async function bareHeic(buffer) {
  const { data, width, height } = await decodeHeic({ buffer });
  return toJpeg(sharp(data, { raw: { width, height, channels: 4 } }).removeAlpha(), { width, height });
}
