import { fileTypeFromBuffer } from 'file-type';
import { reject, rejectIf } from './rejection.js';

export const MB = 1024 * 1024;
export const WEB_IMAGES = ['image/png', 'image/jpeg', 'image/gif', 'image/webp'];

/** Standard, padded base64 only: no prefix, line breaks or URL-safe letters. */
export function decodeBase64(data: string): Buffer {
  const bytes = Buffer.from(data, 'base64');
  rejectIf(bytes.length === 0 || bytes.toString('base64') !== data, 'Invalid base64 data.', { code: 'invalid_base64' });
  return bytes;
}

/** The bytes of a data URL, or an http(s) URL as it stands. */
export function readUrl(url: string): { mime: string; bytes?: Buffer; uri?: string } {
  if (/^https?:\/\//.test(url)) return { mime: '', uri: url };
  const [prefix, mime] = /^data:([\w.+-]+\/[\w.+-]+);base64,/.exec(url.slice(0, 200)) ?? [];
  if (!prefix || !mime) reject('Expected an http(s) URL or a base64-encoded data URL.', { code: 'invalid_value' });
  return { mime, bytes: decodeBase64(url.slice(prefix.length)) };
}

export async function sniff(bytes: Buffer): Promise<string> {
  const mime = (await fileTypeFromBuffer(bytes))?.mime.split(';')[0] ?? 'application/octet-stream';
  return mime === 'image/apng' ? 'image/png' : mime;
}

const CONTAINERS = [
  /mp4|m4a|m4v|quicktime|mov|3gp/,
  /webm|matroska|mk[av]/,
  /ogg|opus/,
  /mp3|mpe?g|mp[12][pst]/,
  /hei[cf]/,
  /avi$|msvideo/,
  /wmv|asf/,
  /wav/,
  /aiff/,
  /aac/,
  /flac/,
  /flv/,
];

/** Whether bytes are of the declared type, under any of its container's names. */
export async function matchesType(bytes: Buffer, declared: string): Promise<boolean> {
  const actual = await sniff(bytes);
  return actual === declared || CONTAINERS.some((names) => names.test(actual) && names.test(declared));
}

export interface ImageFacts {
  mime: string;
  width: number;
  height: number;
  frames: number;
}

export async function readImage(bytes: Buffer, accepted: string[], code = 'invalid_image_format'): Promise<ImageFacts> {
  const mime = await sniff(bytes);
  rejectIf(!accepted.includes(mime), `Unsupported image (${mime}). Use one of: ${accepted.join(', ')}.`, { code });
  const { default: sharp } = await import('sharp');
  const { width, height, pages } = await sharp(bytes, { limitInputPixels: false })
    .metadata()
    .catch(() => reject('Could not process image', { code }));
  return { mime, width, height, frames: pages ?? 1 };
}

export async function countPdfPages(bytes: Buffer): Promise<number> {
  rejectIf(!bytes.subarray(0, 1024).includes('%PDF-'), 'The PDF specified was not valid.');
  const { PDFDocument } = await import('@cantoo/pdf-lib');
  try {
    const pdf = await PDFDocument.load(bytes, { ignoreEncryption: true, updateMetadata: false });
    if (!pdf.isEncrypted) return pdf.getPageCount();
  } catch {
    reject('The PDF specified was not valid.');
  }
  reject('The PDF specified is password protected.');
}
