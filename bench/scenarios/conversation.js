import { hash } from 'node:crypto';
import sharp from 'sharp';
import { post, untilIdle } from '../rig/load.js';
import { chatBody, filePart } from '../rig/workloads.js';
import { MODEL, QUESTION, withGateway } from './support/measuring.js';
import { bareHeic, iphonePhoto, NO_HEIC, newBoxFile } from './support/photos.js';

export const title = 'A conversation that resends five iPhone photos';

const TURNS = 20;
const REPEATS = 3;
const five = (make) => Array.from({ length: 5 }, (_, index) => make(index));
const megabytes = (files) => files.reduce((sum, file) => sum + file.length, 0) / 1e6;

/** CPU ms for the first turn, and for each later one. */
async function converse(gateway, mime, files) {
  const opening = { role: 'user', content: [...files.map((file) => filePart(mime, file)), QUESTION] };
  const exchange = [
    { role: 'assistant', content: 'The answer is forty-two.' },
    { role: 'user', content: 'Tell me more.' },
  ];
  const cpuOf = async (turns) => {
    const before = gateway.cpuMs();
    for (const turn of turns) await post(gateway, chatBody(MODEL, [opening, ...Array(turn).fill(exchange).flat()]));
    await untilIdle(gateway);
    return (gateway.cpuMs() - before) / turns.length;
  };
  const later = Array.from({ length: (TURNS - 1) * REPEATS }, (_, index) => 1 + (index % (TURNS - 1)));
  return [await cpuOf([0]), await cpuOf(later)];
}

function hashingMs(files) {
  const before = process.cpuUsage();
  for (let turn = 0; turn < TURNS; turn++) for (const file of files) hash('sha256', file);
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000 / TURNS;
}

export async function run(upstream) {
  const columns = ['Five files', 'MB', 'CPU ms, turn one', 'CPU ms, each later turn'];
  const method = `${TURNS} turns to Anthropic on a new gateway, converters included; turns two to ${TURNS} are played ${REPEATS} times. The JPEGs are the same photo at the size that the gateway converts it to.`;
  const heic = iphonePhoto();
  if (!heic) return { columns, rows: [['iPhone photos', NO_HEIC, '', '']], method };
  const photos = five(() => newBoxFile(heic));
  const fitted = await bareHeic(heic);
  const shaded = (index) => sharp(fitted).linear(1, index).jpeg({ quality: 85 }).toBuffer();
  const jpegs = await Promise.all(five(shaded));
  const row = (name, mime, files) =>
    withGateway(upstream, {}, async (gateway) => {
      await upstream.tell('/expect', { bytes: fitted.length * 5 });
      return [name, megabytes(files), ...(await converse(gateway, mime, files))];
    });
  const rows = [
    await row('iPhone photos (HEIC)', 'image/heic', photos),
    await row('JPEGs that fit', 'image/jpeg', jpegs),
    ['SHA-256 of the photos alone', megabytes(photos), '', hashingMs(photos)],
  ];
  return { columns, rows, method };
}
