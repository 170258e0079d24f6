import { execFile } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { PDFiumLibrary } from '@hyzyla/pdfium';
import sharp from 'sharp';

export interface ProbeFile {
  /** Never the word, which the model must get from the contents. */
  filename: string;
  mime: string;
  bytes: Buffer;
}

/** Letters that are not mistaken for one another, or for digits. */
const CONSONANTS = 'BDFHKLMNPRSTVZ';
const VOWELS = 'AEU';
const [WIDTH, HEIGHT] = [640, 360];
const VIDEO_SECONDS = 3;
const FFMPEG_DEADLINE_MS = 60_000;
const SAMPLE_RATE = 16_000;

/** Three syllables, such as `KEMUTA`. */
export function randomWord(): string {
  const pick = (letters: string): string => letters.charAt(randomInt(letters.length));
  return Array.from({ length: 3 }, () => pick(CONSONANTS) + pick(VOWELS)).join('');
}

/** One page that shows the word. `paddingBytes` makes the file larger without adding to what is read. */
export function pdfOf(word: string, paddingBytes = 0): ProbeFile {
  const text = `BT /F1 96 Tf 6 Tc 80 146 Td (${word}) Tj ET\n${' '.repeat(paddingBytes)}`;
  const objects = [
    '<< /Type /Catalog /Pages 2 0 R >>',
    '<< /Type /Pages /Kids [3 0 R] /Count 1 >>',
    `<< /Type /Page /Parent 2 0 R /MediaBox [0 0 ${WIDTH} ${HEIGHT}] /Contents 4 0 R /Resources << /Font << /F1 5 0 R >> >> >>`,
    `<< /Length ${text.length} >>\nstream\n${text}\nendstream`,
    '<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica-Bold /Encoding /WinAnsiEncoding >>',
  ];
  let body = '%PDF-1.4\n';
  let index = `xref\n0 ${objects.length + 1}\n0000000000 65535 f \n`;
  for (const [place, object] of objects.entries()) {
    index += `${String(body.length).padStart(10, '0')} 00000 n \n`;
    body += `${place + 1} 0 obj\n${object}\nendobj\n`;
  }
  const trailer = `trailer\n<< /Size ${objects.length + 1} /Root 1 0 R >>\nstartxref\n${body.length}\n%%EOF\n`;
  return { filename: 'probe.pdf', mime: 'application/pdf', bytes: Buffer.from(body + index + trailer, 'latin1') };
}

let pdfium: Promise<PDFiumLibrary> | undefined;

/** PDFium has the standard PDF fonts built in, so the picture does not depend on the machine's. */
export async function pictureOf(word: string): Promise<ProbeFile> {
  pdfium ??= PDFiumLibrary.init();
  const document = await (await pdfium).loadDocument(pdfOf(word).bytes);
  try {
    const { data, width, height } = await document.getPage(0).render({ scale: 1, render: 'bitmap' });
    const image = sharp(data, { raw: { width, height, channels: 4 } });
    return { filename: 'probe.png', mime: 'image/png', bytes: await image.removeAlpha().png().toBuffer() };
  } finally {
    document.destroy();
  }
}

/** A silent MP4 that shows the word throughout, made in `dir`. A string says why there is none. */
export async function videoOf(word: string, ffmpeg: string, dir: string): Promise<ProbeFile | string> {
  const [frame, video] = [join(dir, 'frame.png'), join(dir, 'probe.mp4')];
  await writeFile(frame, (await pictureOf(word)).bytes);
  const input = ['-f', 'image2', '-pattern_type', 'none', '-loop', '1', '-framerate', '5', '-i', frame];
  const output = ['-t', String(VIDEO_SECONDS), '-pix_fmt', 'yuv420p', '-movflags', '+faststart', video];
  try {
    await promisify(execFile)(ffmpeg, ['-nostdin', '-v', 'error', ...input, ...output], {
      timeout: FFMPEG_DEADLINE_MS,
    });
    return { filename: 'probe.mp4', mime: 'video/mp4', bytes: await readFile(video) };
  } catch (error) {
    const isMissing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    return isMissing ? 'ffmpeg was not found, so no video could be made' : 'ffmpeg could not make the video';
  }
}

/** Three rising beeps in a second and a half, as 16-bit mono WAV. */
export function beeps(): ProbeFile {
  const samples = SAMPLE_RATE * 1.5;
  const bytes = Buffer.alloc(44 + samples * 2);
  bytes.write('RIFF', 0);
  bytes.writeUInt32LE(bytes.length - 8, 4);
  bytes.write('WAVEfmt ', 8);
  bytes.writeUInt32LE(16, 16); // The size of the format chunk.
  bytes.writeUInt16LE(1, 20); // PCM.
  bytes.writeUInt16LE(1, 22); // Channels.
  bytes.writeUInt32LE(SAMPLE_RATE, 24);
  bytes.writeUInt32LE(SAMPLE_RATE * 2, 28); // Bytes a second.
  bytes.writeUInt16LE(2, 32); // Bytes a sample.
  bytes.writeUInt16LE(16, 34); // Bits a sample.
  bytes.write('data', 36);
  bytes.writeUInt32LE(samples * 2, 40);
  for (let sample = 0; sample < samples; sample++) {
    const seconds = sample / SAMPLE_RATE;
    const hertz = 440 + 220 * Math.floor(seconds * 2);
    const loudness = Math.max(Math.sin(4 * Math.PI * seconds), 0);
    bytes.writeInt16LE(Math.round(16_000 * loudness * Math.sin(2 * Math.PI * hertz * seconds)), 44 + sample * 2);
  }
  return { filename: 'probe.wav', mime: 'audio/wav', bytes };
}
