import { afterAll, beforeAll, expect, test } from 'vitest';
import { startMock } from './mocks/index.js';
import { dataUrl, jpeg, pdf } from './support/fixtures.js';
import { startGateway, type TestGateway } from './support/gateway.js';

let mock: Awaited<ReturnType<typeof startMock>>;
let gateway: TestGateway;
beforeAll(async () => {
  mock = await startMock('anthropic');
  gateway = await startGateway({ providers: { anthropic: mock.settings } });
});
afterAll(() => Promise.all([gateway.close(), mock.close()]));

test('a photo and a PDF reach the model, and its answer streams back', async () => {
  const [photo, report] = await Promise.all([jpeg({ width: 900, height: 600, noise: true }), pdf({ pages: 2 })]);
  mock.reply({ text: 'A photo and a report.' });
  const content = [
    { type: 'image_url', image_url: { url: dataUrl('image/png', photo) } },
    { type: 'file', file: { file_data: dataUrl('application/pdf', report) } },
  ] as const;
  const reply = await gateway.openai.chat.completions
    .stream({ model: 'claude-sonnet-5-5', temperature: 0, messages: [{ role: 'user', content: [...content] }] })
    .finalChatCompletion();

  expect(reply.choices[0]?.message.content).toBe('A photo and a report.');
  expect(mock.last.seen.media.map(({ mime, bytes }) => [mime, bytes?.toString('hex')])).toEqual([
    ['image/jpeg', photo.toString('hex')],
    ['application/pdf', report.toString('hex')],
  ]);
});
