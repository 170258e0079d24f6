import { afterAll, expect, test } from 'vitest';
import { Catalog } from '../../src/catalog/catalog.js';
import { startMock } from '../mocks/index.js';
import { dataUrl, pdf } from '../support/fixtures.js';
import { startGateway } from '../support/gateway.js';
import { HELLO, ORDINARY } from '../support/ordinary-request.js';

const mock = await startMock('xai');
const gateway = await startGateway({ providers: { xai: mock.settings } });
const chat = gateway.openai.chat.completions;
afterAll(() => Promise.all([gateway.close(), mock.close()]));

test.each(new Catalog().models('xai', 'xai'))('an ordinary request works on %s', async (model) => {
  mock.reply({ text: 'Fine.' });
  expect((await chat.create({ ...ORDINARY, model })).choices[0]?.message.content).toBe('Fine.');
});

test('a PDF goes through Responses, unstored', async () => {
  const report = await pdf();
  const file = { file_data: dataUrl('application/pdf', report) };
  await chat.create({ model: 'grok-4.7', messages: [{ role: 'user', content: [{ type: 'file', file }] }] });
  expect(mock.last).toMatchObject({
    path: '/v1/responses',
    body: { store: false },
    seen: { media: [{ bytes: report }] },
  });
});

test('reasoning is counted inside the completion tokens', async () => {
  mock.reply({ text: 'Yes.', usage: { input: 10, output: 50, reasoning: 20 } });
  const { usage } = await chat.create({ model: 'grok-4.7', messages: HELLO });
  expect(usage).toMatchObject({ completion_tokens: 50, total_tokens: 60 });
});
