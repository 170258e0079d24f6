import { expect, test } from 'vitest';
import { dataUrl, png } from '../../../support/fixtures.js';
import { useProviders } from '../../../support/providers.js';

const providers = useProviders();

test.each([
  ['put on a sheet', 'mistral/mistral-medium-latest', 8],
  ['shrunk', 'anthropic/claude-sonnet-5-5', 21],
])('a picture whose damage shows only when it is %s is named, or left out', async (_name, model, count) => {
  const damaged = (await png({ width: 2100, height: 40, noise: true })).fill(0xff, 200, 4000);
  const pictures = [damaged, ...Array(count).fill(await png())];
  const content = pictures.map((bytes) => ({ type: 'image_url', image_url: { url: dataUrl('image/png', bytes) } }));
  const send = (policy: string) =>
    providers.gateway.post(
      '/v1/chat/completions',
      { model, messages: [{ role: 'user', content }] },
      { 'x-modalgate-on-error': policy },
    );

  expect((await (await send('reject')).json()).error).toMatchObject({
    code: 'invalid_media',
    param: 'messages[0].content[0]',
  });
  const response = await send('placeholder');
  expect([response.status, response.headers.get('x-modalgate-media')]).toEqual([
    200,
    expect.stringContaining('placeholder'),
  ]);
  expect(providers.mockOf(model).last.seen.media).toHaveLength(count);
});
