import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { PDFiumLibrary } from '@hyzyla/pdfium';
import { cpuMsOf, scratch } from '../rig/servers.js';
import { filePart, pdf } from '../rig/workloads.js';
import { ask, postConverted, withGateway } from './support/measuring.js';
import { bareHeic, bareJpeg, cameraJpeg, iphonePhoto, NO_HEIC, newBoxFile, newJpeg } from './support/photos.js';

export const title = 'Conversions of files never seen before';

const TEXT_MODEL = 'anthropic/reads-only-text';
const ffmpeg = (words) => promisify(execFile)('ffmpeg', `-v error -y ${words}`.split(' '), { cwd: scratch });

async function jpegCase() {
  const bytes = await cameraJpeg();
  const next = () => newJpeg(bytes);
  return { mime: 'image/jpeg', action: 'resize', warming: 2, rounds: 8, next, bare: bareJpeg };
}

function heicCase() {
  const bytes = iphonePhoto();
  const next = () => newBoxFile(bytes);
  return bytes && { mime: 'image/heic', action: 'convert', warming: 1, rounds: 2, next, bare: bareHeic };
}

async function pdfCase() {
  const [bytes, library] = await Promise.all([pdf(100), PDFiumLibrary.init()]);
  const next = () => Buffer.concat([bytes, Buffer.from(`\n%${randomUUID()}\n`)]);
  const bare = async (file) => {
    const document = await library.loadDocument(file);
    for (const page of document.pages()) page.getText();
    document.destroy();
  };
  return { mime: 'application/pdf', model: TEXT_MODEL, action: 'extract-text', warming: 4, rounds: 10, next, bare };
}

async function audioCase() {
  await ffmpeg('-f lavfi -i anoisesrc=d=10:c=pink:r=48000:seed=1 -c:a aac -b:a 64k short.m4a');
  await ffmpeg('-stream_loop 59 -i short.m4a -c copy long.m4a');
  const bytes = readFileSync(join(scratch, 'long.m4a'));
  const next = () => newBoxFile(bytes);
  const bare = (file) => {
    writeFileSync(join(scratch, 'bare.m4a'), file);
    return ffmpeg('-i bare.m4a -c:a libmp3lame -compression_level 7 -b:a 64k bare.mp3');
  };
  return { mime: 'audio/mp4', model: 'gpt-audio', action: 'transcode', warming: 1, rounds: 2, next, bare };
}

const CASES = {
  'A 12 MP JPEG, turned and resized (sharp)': jpegCase,
  'An iPhone HEIC to JPEG (heic-decode, sharp)': heicCase,
  'A 100-page PDF to text (pdfium)': pdfCase,
  'Ten minutes of AAC to MP3 (ffmpeg)': audioCase,
};

/** The two take turns, so that a busy spell of the machine falls on both. */
async function compare(gateway, upstream, { mime, model, action, warming, rounds, next, bare }) {
  const ownCpuMs = () => cpuMsOf(process.pid) - gateway.cpuMs() - upstream.cpuMs();
  let [bareMs, gatewayBefore] = [0, 0];
  for (let round = -warming; round < rounds; round++) {
    if (round === 0) [bareMs, gatewayBefore] = [0, gateway.cpuMs()];
    const file = next();
    await postConverted(gateway, ask([filePart(mime, file)], model), action);
    const before = ownCpuMs();
    await bare(file);
    bareMs += ownCpuMs() - before;
  }
  const gatewayMs = gateway.cpuMs() - gatewayBefore;
  return [gatewayMs / rounds, bareMs / rounds, `${Math.round((gatewayMs / bareMs - 1) * 100)}%`];
}

export async function run(upstream) {
  const rows = [];
  await withGateway(upstream, { catalog: { [TEXT_MODEL]: { input: ['text'] } } }, async (gateway) => {
    for (const [name, prepare] of Object.entries(CASES)) {
      const conversion = await prepare();
      rows.push([name, ...(conversion ? await compare(gateway, upstream, conversion) : [NO_HEIC, '', ''])]);
    }
  });
  return {
    columns: ['Conversion', 'Gateway, CPU ms', 'Bare call, CPU ms', 'Added'],
    rows,
    method:
      "The gateway's figure is the whole request, with its converter processes, which are already running. The bare call makes the same size and quality from bytes in memory, and does no checks.",
  };
}
