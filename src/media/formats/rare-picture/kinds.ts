import { isBinary, startsWith } from '../detectors.js';
import type { Detector } from '../format.js';
import type { Decoding } from '../image/ffmpeg/decode.js';
import { hasText } from '../reader.js';

export interface RarePicture extends Decoding {
  name: string;
  /** Its usual extension, and then its other names. */
  names: readonly [string, ...string[]];
  evidence?: Detector['evidence'];
  matches(head: Buffer): boolean;
}

const starting =
  (...signatures: string[]): RarePicture['matches'] =>
  (head) =>
    startsWith(head, ...signatures) && isBinary(head);

/** It has no signature, but few other files have a header that fits. */
function isTga(head: Buffer): boolean {
  const [, palette = 9, type = 0] = head;
  const hasPalette = type === 1 || type === 9;
  const isPlausible = head.length > 18 && [1, 2, 3, 9, 10, 11].includes(type) && palette === Number(hasPalette);
  return (
    isPlausible &&
    head.readUInt16LE(12) * head.readUInt16LE(14) > 0 &&
    [8, 15, 16, 24, 32].includes(head[16] ?? 0) &&
    (head[17] ?? 0) < 64
  );
}

const anymap =
  (pattern: RegExp): RarePicture['matches'] =>
  (head) =>
    pattern.test(head.toString('latin1', 0, 512));

/** The pictures that only ffmpeg decodes, by their type. */
// biome-ignore format: a table is easier to read with one row to a line
export const RARE_PICTURES: Readonly<Record<string, RarePicture>> = {
  'image/jxl': { name: 'JPEG XL', names: ['jxl'], demuxer: 'jpegxl_pipe', matches: starting('\xff\x0a', '\0\0\0\x0cJXL ') },
  'image/jp2': { name: 'JPEG 2000', names: ['jp2', 'j2k', 'jpx', 'jpf', 'image/jpx'], demuxer: 'j2k_pipe', matches: starting('\0\0\0\x0cjP  ', '\xff\x4f\xff\x51') },
  'image/vnd.adobe.photoshop': { name: 'PSD', names: ['psd', 'image/x-photoshop'], demuxer: 'psd_pipe', matches: starting('8BPS\0') },
  'image/x-exr': { name: 'OpenEXR', names: ['exr'], demuxer: 'exr_pipe', options: ['-apply_trc', 'iec61966_2_1'], matches: starting('v/1\x01') },
  'image/qoi': { name: 'QOI', names: ['qoi'], demuxer: 'qoi_pipe', matches: starting('qoif\0') },
  'image/vnd-ms.dds': { name: 'DDS', names: ['dds'], demuxer: 'dds_pipe', matches: starting('DDS |\0') },
  'image/x-dpx': { name: 'DPX', names: ['dpx'], demuxer: 'dpx_pipe', matches: starting('SDPX', 'XPDS') },
  'image/x-sun-raster': { name: 'Sun raster', names: ['ras'], demuxer: 'sunrast_pipe', matches: starting('\x59\xa6\x6a\x95') },
  'image/x-sgi': { name: 'SGI', names: ['sgi'], demuxer: 'sgi_pipe', matches: starting('\x01\xda\0', '\x01\xda\x01') },
  'image/x-portable-anymap': { name: 'PNM', names: ['pnm', 'ppm', 'pgm', 'pbm'], demuxer: 'ppm_pipe', evidence: 'marker', matches: anymap(/^P[4-6]\s+(#.*\n\s*){0,8}\d+\s+\d+\s/) },
  'image/x-portable-arbitrarymap': { name: 'PAM', names: ['pam'], demuxer: 'pam_pipe', matches: anymap(/^P7\s+(#.*\n\s*){0,8}WIDTH \d/) },
  'image/x-pcx': { name: 'PCX', names: ['pcx'], demuxer: 'pcx_pipe', evidence: 'weak-signature', matches: (head) => hasText(head, 0, '\n') && (head[1] ?? 9) <= 5 && head[2] === 1 },
  'image/x-tga': { name: 'TGA', names: ['tga', 'image/x-targa'], demuxer: 'image2pipe', options: ['-frame_size', '268435456', '-c:v', 'targa'], evidence: 'weak-signature', matches: isTga },
};
