import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PDFiumLibrary } from '@hyzyla/pdfium';
import sharp from 'sharp';
import { pictureOf } from '../../src/cli/verify/probe-files.js';
import type { Received, Script, SeenMedia } from '../mocks/index.js';
import { scratchDirectory } from '../support/cli.js';

/** Each run of inked columns, cut out and scaled to one size. */
async function glyphsIn(image: Buffer) {
  const { data, info } = await sharp(image).greyscale().raw().toBuffer({ resolveWithObject: true });
  const { width, height } = info;
  const rows = Array.from({ length: height }, (_, y) => y);
  const glyphs: number[][] = [];
  let box: { left: number; top: number; bottom: number } | undefined;
  for (let x = 0; x <= width; x++) {
    const inked = x < width ? rows.filter((y) => data[y * width + x] < 128) : [];
    if (inked.length > 0) {
      box ??= { left: x, top: height, bottom: 0 };
      box = { left: box.left, top: Math.min(box.top, ...inked), bottom: Math.max(box.bottom, ...inked) };
    } else if (box) {
      const { left, top, bottom } = box;
      const at = (from: number, to: number, cell: number) => Math.floor(from + ((to - from) * (cell + 0.5)) / 24);
      glyphs.push(
        Array.from(
          { length: 24 * 24 },
          (_, n) => data[at(top, bottom + 1, Math.floor(n / 24)) * width + at(left, x, n % 24)],
        ),
      );
      box = undefined;
    }
  }
  return glyphs;
}

const ALPHABET = [...'ABCDEFGHIJKLMNOPQRSTUVWXYZ'];
let specimens: Promise<number[][]> | undefined;

/** Reads capitals from the pixels, by the nearest specimen. */
export async function readPixels(image: Buffer) {
  specimens ??= Promise.all(ALPHABET.map(async (letter) => (await glyphsIn((await pictureOf(letter)).bytes))[0]));
  const known = await specimens;
  const letters = (await glyphsIn(image)).map((glyph) => {
    const distances = known.map((specimen) => specimen.reduce((sum, grey, n) => sum + Math.abs(grey - glyph[n]), 0));
    return ALPHABET[distances.indexOf(Math.min(...distances))];
  });
  return letters.join('');
}

let pdfium: Promise<PDFiumLibrary> | undefined;

async function readMedia({ kind, bytes = Buffer.alloc(0) }: SeenMedia) {
  if (kind === 'image') return readPixels(bytes);
  if (kind === 'audio') return 'Three beeps.';
  if (kind === 'video') {
    const path = join(scratchDirectory(), 'video');
    writeFileSync(path, bytes);
    const frame = ['-v', 'error', '-ss', '1', '-i', path, '-frames:v', '1', '-c:v', 'png', '-f', 'image2pipe', '-'];
    return readPixels(execFileSync('ffmpeg', frame));
  }
  pdfium ??= PDFiumLibrary.init();
  const document = await (await pdfium).loadDocument(bytes);
  const text = document.getPage(0).getText();
  document.destroy();
  return text;
}

/** A model that answers only from what reached it. It takes the kinds in `blindTo`, and sees nothing in them. */
export function readingModel(blindTo: SeenMedia['kind'][] = []) {
  return async ({ seen }: Received): Promise<Script> => {
    if (seen.toolResults.length > 0) return { text: `It is ${seen.toolResults[0].text}.` };
    if (seen.tools.includes('get_word')) return { toolCalls: [{ name: 'get_word', args: { colour: 'red' } }] };
    const [word = 'I see no word.'] = /\b([A-Z][AEU]){3}\b/.exec(seen.text) ?? [];
    if (seen.text.includes('JSON')) return { text: JSON.stringify({ given_word: word }) };
    const visible = seen.media.filter(({ kind }) => !blindTo.includes(kind));
    if (visible.length > 0) return { text: (await Promise.all(visible.map(readMedia))).join(' ') };
    return { text: seen.text.includes('UNHEARD') ? 'Unheard.' : word };
  };
}
