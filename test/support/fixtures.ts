import { execFile } from 'node:child_process';
import { createCipheriv } from 'node:crypto';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import sharp from 'sharp';

/** The size is as stored. A picture is red, or with `noise` hard to compress. */
interface Picture {
  width?: number;
  height?: number;
  alpha?: boolean;
  noise?: boolean;
}

/** Bytes that look random and are the same every time. */
export const noiseBytes = (length: number) =>
  createCipheriv('aes-128-ctr', Buffer.alloc(16), Buffer.alloc(16)).update(Buffer.alloc(length));

export function picture({ width = 64, height = 48, alpha = false, noise = false }: Picture = {}) {
  const channels = alpha ? 4 : 3;
  if (noise) return sharp(noiseBytes(width * height * channels), { raw: { width, height, channels } });
  return sharp({ create: { width, height, channels, background: { r: 200, g: 30, b: 30, alpha: alpha ? 0.5 : 1 } } });
}

export function jpeg(options: Picture & { orientation?: number; gps?: boolean } = {}) {
  const image = picture(options);
  if (options.gps) image.withExif({ IFD3: { GPSLatitudeRef: 'N', GPSLatitude: '43/1 28/1 2/1' } });
  if (options.orientation) image.withMetadata({ orientation: options.orientation });
  return image.jpeg({ quality: 90 }).toBuffer();
}

export const png = (options?: Picture) => picture(options).png().toBuffer();
export const webp = (options?: Picture) => picture(options).webp().toBuffer();
export const gif = (options?: Picture) => picture(options).gif().toBuffer();

/** Each page reads "`text` N". */
export async function pdf({ pages = 1, text = 'Page' }: { pages?: number; text?: string } = {}) {
  const { PDFDocument } = await import('@cantoo/pdf-lib');
  const document = await PDFDocument.create({ updateMetadata: false });
  for (let page = 1; page <= pages; page++) {
    document.addPage([612, 792]).drawText(`${text} ${page}`, { x: 72, y: 700, size: 14 });
  }
  return Buffer.from(await document.save());
}

/** A 440 Hz tone: 16-bit, 16 kHz, mono. */
export function wav({ seconds = 1 }: { seconds?: number } = {}) {
  const rate = 16_000;
  const samples = Math.round(seconds * rate);
  const file = Buffer.alloc(44 + samples * 2);
  file.write('RIFF....WAVEfmt \x10\0\0\0\x01\0\x01\0........\x02\0\x10\0data', 'latin1');
  file.writeUInt32LE(file.length - 8, 4);
  file.writeUInt32LE(rate, 24);
  file.writeUInt32LE(rate * 2, 28);
  file.writeUInt32LE(samples * 2, 40);
  for (let n = 0; n < samples; n++) {
    file.writeInt16LE(Math.round(8000 * Math.sin((2 * Math.PI * 440 * n) / rate)), 44 + n * 2);
  }
  return file;
}

/** What ffmpeg writes to a file with this extension, given these arguments. */
export async function ffmpeg(extension: string, args: string[]) {
  const folder = await mkdtemp(join(tmpdir(), 'modalgate-fixture-'));
  try {
    const path = join(folder, `fixture.${extension}`);
    await promisify(execFile)('ffmpeg', ['-v', 'error', ...args, '-fflags', '+bitexact', '-threads', '1', path]);
    return await readFile(path);
  } finally {
    await rm(folder, { recursive: true });
  }
}

/** A 160x120 H.264 test card at 10 frames a second. Needs ffmpeg. */
export function mp4({ seconds = 1, sound = false }: { seconds?: number; sound?: boolean } = {}) {
  const video = ['-f', 'lavfi', '-i', `testsrc=size=160x120:rate=10:duration=${seconds}`];
  const audio = sound ? ['-f', 'lavfi', '-i', `sine=duration=${seconds}`] : [];
  return ffmpeg('mp4', [...video, ...audio, '-pix_fmt', 'yuv420p', '-preset', 'ultrafast']);
}

export const dataUrl = (mime: string, bytes: Buffer) => `data:${mime};base64,${bytes.toString('base64')}`;
