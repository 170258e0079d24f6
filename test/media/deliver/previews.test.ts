import sharp from 'sharp';
import { expect, test } from 'vitest';
import { dataUrl, pdf, picture, wav } from '../../support/fixtures.js';
import { useProviders } from '../../support/providers.js';

const providers = useProviders();

const asking = (model: string, bytes: Buffer) => ({
  model,
  messages: [{ role: 'user', content: [{ type: 'file', file: { file_data: bytes.toString('base64') } }] }],
});
const partOf = async (body: object, query = '?previews=true') =>
  (await (await providers.gateway.post(`/v1/explain${query}`, body)).json()).parts[0];
const sizeOf = (url: string) => sharp(Buffer.from(url.split(',')[1] as string, 'base64')).metadata();

test('the preview of an output is the very picture that the provider gets', async () => {
  const body = asking('anthropic/claude-sonnet-5-5', await picture({ width: 300, height: 200 }).tiff().toBuffer());
  const part = await partOf(body);
  await providers.gateway.post('/v1/chat/completions', body);
  const [sent] = providers.mockOf('anthropic').last.seen.media;

  expect(part.outputs[0].preview.images).toEqual([dataUrl(sent.mime, sent.bytes)]);
  expect(await sizeOf(part.preview.images[0])).toMatchObject({ width: 300, height: 200 });
  expect(JSON.stringify(await partOf(body, ''))).not.toContain('preview');
});

test('a long PDF and long text are shown in part, and say so', async () => {
  const document = await partOf(asking('anthropic/claude-sonnet-5-5', await pdf({ pages: 5 })));
  expect(document.preview).toEqual({ images: Array(3).fill(expect.stringMatching(/^data:image/)), truncated: true });

  const text = await partOf(asking('anthropic/claude-sonnet-5-5', Buffer.from('€uro '.repeat(30_000))));
  expect(text.preview).toEqual({ text: '€uro '.repeat(4000), truncated: true });
});

test('sound can be played', async () => {
  const part = await partOf(asking('gemini/gemini-3.8-flash', wav()));
  expect(part.outputs[0].preview).toEqual({ audio: dataUrl('audio/wav', wav()) });
});

test('a wrong value for previews is refused', async () => {
  const response = await providers.gateway.post('/v1/explain?previews=yes', asking('gpt-5.5', wav()));
  expect((await response.json()).error).toMatchObject({ code: 'invalid_request', param: 'previews' });
});

test('an Office file is shown as its text', async () => {
  const part = await partOf(asking('gemini/gemini-3.8-flash', Buffer.from('{\\rtf1\\ansi Dear all\\par}')));
  expect(part.preview.text).toContain('Dear all');
});
