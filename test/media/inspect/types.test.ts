import { describe, expect, test } from 'vitest';
import { asking, digest, digestsOf, filePart, imagePart, mediaClient } from '../../behaviour/media.js';
import { dataUrl, jpeg, pdf, png } from '../../support/fixtures.js';
import { MODELS, modelsThat, useProviders } from '../../support/providers.js';

const CLAUDE = 'anthropic/claude-sonnet-5-5';
const providers = useProviders();
const { deliver, refuse } = mediaClient(providers);

const [photo, logo, report] = await Promise.all([
  jpeg({ width: 200, height: 150, noise: true }),
  png(),
  pdf({ pages: 2 }),
]);
const [PHOTO, LOGO, REPORT] = [
  digest('image/jpeg', photo),
  digest('image/png', logo),
  digest('application/pdf', report),
];
const [photoUrl, reportUrl] = [dataUrl('image/jpeg', photo), dataUrl('application/pdf', report)];
const base64 = photo.toString('base64');

const call = (id: string) => ({ id, type: 'function', function: { name: 'look', arguments: '{}' } });
const QUESTION = { role: 'user', content: 'What is this?' };
const inToolResult = (part: object) => [
  QUESTION,
  { role: 'assistant', tool_calls: [call('a'), call('b')] },
  { role: 'tool', tool_call_id: 'a', content: [part] },
  { role: 'tool', tool_call_id: 'b', content: 'Nothing more.' },
];

describe.each(modelsThat('image'))('images to %s', (model) => {
  test('the true type goes upstream, whatever the label, with the bytes and the order kept', async () => {
    const labelled = ['image/png', 'image/jpg', 'application/octet-stream'].map((label) => dataUrl(label, photo));
    const { seen, told } = await deliver(
      model,
      asking(...[...labelled, dataUrl('image/jpeg', logo)].map((url) => imagePart(url))),
    );
    expect(digestsOf(seen)).toEqual([PHOTO, PHOTO, PHOTO, LOGO]);
    expect(told.get('x-modalgate-media')).toContain('relabel');
  });

  test.each([
    ['a system message', [{ role: 'system', content: [imagePart(photoUrl)] }, QUESTION]],
    ['a developer message', [{ role: 'developer', content: [imagePart(photoUrl)] }, QUESTION]],
    ['a user message with no text', [{ role: 'user', content: [imagePart(photoUrl)] }]],
    ['an assistant message', [QUESTION, { role: 'assistant', content: [imagePart(photoUrl)] }, QUESTION]],
    [
      "an assistant's images",
      [QUESTION, { role: 'assistant', content: 'Here.', images: [imagePart(photoUrl)] }, QUESTION],
    ],
    ['a tool result', inToolResult(imagePart(photoUrl))],
  ])('the model sees one in %s', async (_, messages) => {
    expect(digestsOf((await deliver(model, messages)).seen)).toEqual([PHOTO]);
  });

  test.each(['low', 'high', 'original'])('detail %s is sent or reported', async (detail) => {
    const plain = await deliver(model, asking(imagePart(photoUrl)));
    const { raw, told } = await deliver(model, asking(imagePart(photoUrl, { detail })));
    expect(!raw.equals(plain.raw) || told.get('x-modalgate-warnings')?.includes('detail')).toBe(true);
  });
});

describe.each(modelsThat('document'))('PDFs to %s', (model) => {
  test('one with no name and no text beside it arrives, the same each time', async () => {
    const messages = [{ role: 'user', content: [filePart(reportUrl)] }];
    const first = await deliver(model, messages);
    expect(digestsOf(first.seen)).toEqual([REPORT]);
    expect((await deliver(model, messages)).raw.toString()).toBe(first.raw.toString());
  });

  test('awkward and repeated names are accepted, and stay the same in the next turn', async () => {
    const names = ["Q3 o'clock v1.2.pdf", '报告  é.pdf', 'same.pdf', 'same.pdf'];
    const messages = asking(...names.map((filename) => filePart(reportUrl, { filename })));
    const first = await deliver(model, messages);
    const again = asking(filePart(reportUrl, { filename: 'same.pdf' }));
    const next = await deliver(model, [...messages, { role: 'assistant', content: 'Read.' }, ...again]);
    expect(digestsOf(next.seen)).toEqual(Array(5).fill(REPORT));
    expect(next.seen.media.slice(0, 4).map(({ name }) => name)).toEqual(first.seen.media.map(({ name }) => name));
  });

  test.each([
    ['image_url', asking(imagePart(dataUrl('image/png', report)))],
    ['a system message', [{ role: 'system', content: [filePart(reportUrl)] }, QUESTION]],
    ['a tool result', inToolResult(filePart(reportUrl))],
  ])('the model sees one in %s', async (_, messages) => {
    expect(digestsOf((await deliver(model, messages)).seen)).toEqual([REPORT]);
  });
});

test.each(MODELS.map(({ id }) => id))('six text files reach %s as text', async (model) => {
  const texts = [1, 2, 3, 4, 5, 6].map((n) => `city,degrees\nTromsø,${n}`);
  const parts = texts.map((text) => filePart(dataUrl('text/csv', Buffer.from(text)), { filename: 'weather.csv' }));
  const { seen } = await deliver(model, asking(...parts));
  expect(seen.media).toEqual([]);
  for (const text of [...texts, 'weather.csv']) expect(seen.text).toContain(text);
});

test.each([
  ['parameters', `data:image/jpeg;name=a.jpg;charset=utf-8;base64,${base64}`],
  ['capitals', `DATA:IMAGE/JPEG;BASE64,${base64}`],
  ['no type', `data:;base64,${base64}`],
  ['line breaks', `data:image/jpeg;base64,${base64.replace(/.{76}/g, '$&\r\n')}\n`],
  ['URL-safe, unpadded base64', `data:image/jpeg;base64,${photo.toString('base64url')}`],
  ['percent-encoded base64', `data:image/jpeg;base64,${encodeURIComponent(base64)}`],
  ['bare base64', base64],
])('a data URL with %s gives the same request as the clean form', async (_, url) => {
  const clean = await deliver(CLAUDE, asking(imagePart(photoUrl)));
  expect((await deliver(CLAUDE, asking(imagePart(url)))).raw.equals(clean.raw)).toBe(true);
});

test('slashes may be escaped in the JSON', async () => {
  const body = JSON.stringify({ model: CLAUDE, messages: asking(imagePart(photoUrl)) }).replaceAll('/', '\\/');
  expect((await providers.gateway.post('/v1/chat/completions', body)).status).toBe(200);
  expect(digestsOf(providers.mockOf(CLAUDE).last.seen)).toEqual([PHOTO]);
});

test('percent-encoded text becomes text', async () => {
  const { seen } = await deliver(CLAUDE, asking(filePart(`data:text/plain,${encodeURIComponent('Snø, 100% + more')}`)));
  expect(seen.text).toContain('Snø, 100% + more');
});

test('an image of many megabytes arrives untouched', async () => {
  const large = await png({ width: 2000, height: 1500, noise: true });
  const { seen } = await deliver('openai/gpt-5.5', asking(imagePart(dataUrl('image/png', large))));
  expect(large.length).toBeGreaterThan(8_000_000);
  expect(digestsOf(seen)).toEqual([digest('image/png', large)]);
});

test.each([
  ['image_url as a string', { type: 'image_url', image_url: photoUrl }, PHOTO],
  ['image_url with a format', imagePart(base64, { format: 'image/jpeg' }), PHOTO],
  ['input_image', { type: 'input_image', image_url: photoUrl, detail: 'auto' }, PHOTO],
  ['an image as a file', filePart(photoUrl, { format: 'image/jpeg', detail: 'high' }), PHOTO],
  ['bare base64 in file_data', filePart(report.toString('base64')), REPORT],
  ['input_file', { type: 'input_file', file_data: reportUrl, filename: 'a.pdf' }, REPORT],
  ['document_url', { type: 'document_url', document_url: reportUrl, document_name: 'a.pdf' }, REPORT],
])('%s reaches providers that refuse unknown fields', async (_, part, expected) => {
  for (const model of [CLAUDE, 'gemini/gemini-3.8-flash', 'mistral/mistral-medium-latest', 'openai/gpt-5.5']) {
    const { seen } = await deliver(model, asking({ ...part, cache_control: { type: 'ephemeral' } }));
    expect(digestsOf(seen), model).toEqual([expected]);
  }
});

test('a part of an unknown type is refused by name', async () => {
  const error = await refuse(CLAUDE, asking(imagePart(photoUrl), { type: 'hologram', hologram: photoUrl }));
  expect(error).toMatchObject({ code: 'invalid_request', param: 'messages[0].content[1]' });
});

test('a model that is blind refuses an image, and names models that see', async () => {
  expect(await refuse('cohere/command-a-reasoning-08-2025', inToolResult(imagePart(photoUrl)))).toMatchObject({
    code: 'unsupported_media',
    param: 'messages[2].content[0]',
    message: expect.stringMatching(/(anthropic|openai|gemini|cohere)\/.*(anthropic|openai|gemini|cohere)\//),
  });
});
