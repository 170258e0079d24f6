import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatPages, parsePageSelection, selectedPages } from '../../src/core/page-selection.js';
import { dataUrl, pdf } from '../support/fixtures.js';
import { useReading, VISION } from '../support/reading.js';

const { refusal, providers } = useReading();

test('any set of pages is read back from its own spelling, and from any order', () => {
  const property = fc.property(fc.array(fc.integer({ min: 1, max: 30 }), { minLength: 1 }), (numbers) => {
    const ascending = [...new Set(numbers)].sort((a, b) => a - b);
    expect(selectedPages(parsePageSelection(numbers.join(',')), 30)).toEqual(ascending);
    expect(selectedPages(parsePageSelection(formatPages(ascending)), 30)).toEqual(ascending);
  });
  fc.assert(property, { seed: 14 });
});

test.each(['', '0', '7-3', '1,,2', 'two', '-3', '1.5'])('pages %j is a 400 that shows the form', async (pages) => {
  expect(await refusal(await pdf(), { pages })).toMatchObject({
    status: 400,
    param: 'messages[0].content[0]',
    message: expect.stringContaining('"3-7,10"'),
  });
});

test('a page that the file lacks, or a file without pages, is a 400 that names the part', async () => {
  const param = 'messages[0].content[0]';
  expect(await refusal(await pdf({ pages: 3 }), { pages: '2,9' })).toMatchObject({
    status: 400,
    param,
    message: expect.stringContaining('page 9, and the file has 3'),
  });
  expect(await refusal('Just text.', { pages: '1' })).toMatchObject({
    status: 400,
    param,
    message: expect.stringContaining('Leave `pages` out'),
  });
});

test('every door takes pages', async () => {
  const bytes = await pdf({ pages: 4 });
  const file = { file_data: dataUrl('application/pdf', bytes), pages: '3' };
  const source = { type: 'base64', media_type: 'application/pdf', data: bytes.toString('base64') };
  const turn = (part: object) => [{ role: 'user', content: [part] }];
  const doors = {
    '/v1/chat/completions': { messages: turn({ type: 'file', file }) },
    '/v1/responses': { input: turn({ type: 'input_file', ...file }) },
    '/v1/messages': { max_tokens: 10, messages: turn({ type: 'document', source, pages: '3' }) },
  };
  for (const [path, body] of Object.entries(doors)) {
    expect((await providers.gateway.post(path, { model: VISION, ...body })).status).toBe(200);
    expect(providers.mockOf(VISION).last.seen.text.match(/\[Page \d\]/g)).toEqual(['[Page 3]']);
  }
});
