import { afterAll, expect, test } from 'vitest';
import { Catalog } from '../../src/catalog/catalog.js';
import { startMock } from '../mocks/index.js';
import { dataUrl, pdf, wav } from '../support/fixtures.js';
import { startGateway } from '../support/gateway.js';
import { HELLO, ORDINARY } from '../support/ordinary-request.js';

const mock = await startMock('mistral');
const gateway = await startGateway({ providers: { mistral: mock.settings } });
const chat = gateway.openai.chat.completions;
afterAll(() => Promise.all([gateway.close(), mock.close()]));

test.each(new Catalog().models('mistral', 'mistral'))('an ordinary request works on %s', async (model) => {
  mock.reply({ text: 'Fine.' });
  expect((await chat.create({ ...ORDINARY, model })).choices[0]?.message.content).toBe('Fine.');
});

test('audio and a PDF go in Mistral’s own chunks', async () => {
  const [sound, report] = [wav(), await pdf()];
  const content = [
    { type: 'input_audio', input_audio: { data: sound.toString('base64'), format: 'wav' } },
    { type: 'file', file: { file_data: dataUrl('application/pdf', report) } },
  ] as const;
  await chat.create({ model: 'voxtral-small-latest', messages: [{ role: 'user', content: [...content] }] });
  expect(mock.last.seen.media).toMatchObject([{ bytes: sound }, { bytes: report }]);
});

test('thinking chunks become reasoning text', async () => {
  mock.reply({ text: 'Yes.', reasoning: 'Hmm.' });
  const reply = await chat.create({
    model: 'mistral-small-latest',
    messages: HELLO,
    reasoning_effort: 'low',
    store: true,
  });
  expect(mock.last.seen.effort).toBe('high');
  expect(reply.choices[0]?.message).toMatchObject({ content: 'Yes.', reasoning_content: 'Hmm.' });
});

test('the finish reason "error" is an error', async () => {
  mock.reply({ text: 'Half', fault: 'error-mid-stream' });
  await expect(chat.stream({ model: 'mistral-small-latest', messages: HELLO }).finalContent()).rejects.toThrow(
    /failed/,
  );
});
