import { expect, test } from 'vitest';
import { BytesPayload } from '../../../src/core/payload.js';
import { sniffType } from '../../../src/media/inspect/sniff.js';
import { pdf, png, wav } from '../../support/fixtures.js';

test.each([
  ['image/png', () => png()],
  ['application/pdf', () => pdf()],
  ['image/svg+xml', () => Buffer.from('<!-- a drawing --><svg xmlns="http://www.w3.org/2000/svg"/>')],
  ['text/plain', () => Buffer.from('GIF89a is a format.')],
  ['audio/wav', () => wav()],
  ['application/octet-stream', async () => (await png()).subarray(0, 40)],
])('a stored file is found to be %s without a converter process', async (mime, make) => {
  expect(await sniffType(new BytesPayload(await make()), {})).toBe(mime);
});

test('a stored recording of over 32 MB has its type too', async () => {
  expect(await sniffType(new BytesPayload(wav({ seconds: 1100 })), {})).toBe('audio/wav');
});
