import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { dataUrl, png } from '../support/fixtures.js';
import { useProviders } from '../support/providers.js';
import { CLAUDE, VISION } from '../support/reading.js';

const MISTRAL = 'mistral/mistral-medium-latest';
const SMALL = 'openai-compatible/small';
const providers = useProviders({ catalog: { [SMALL]: { input: ['text', 'image'], contextTokens: 20_000 } } });
const PLACEHOLDER = { 'x-modalgate-on-error': 'placeholder' };

const tools = [{ type: 'function', function: { name: 'screenshot', parameters: { type: 'object', properties: {} } } }];
const screenshots = (count: number) =>
  Promise.all(Array.from({ length: count }, (_, n) => png({ width: 100 + n, height: 80 })));
const imagePart = (picture: Buffer | string) => ({
  type: 'image_url',
  image_url: { url: typeof picture === 'string' ? picture : dataUrl('image/png', picture) },
});

/** One turn of an agent that has taken these screenshots so far. */
async function turn(model: string, pictures: (Buffer | string)[], headers = {}) {
  const steps = pictures.flatMap((picture, index) => {
    const id = `call${String(index).padStart(5, '0')}`;
    return [
      { role: 'assistant', tool_calls: [{ id, type: 'function', function: { name: 'screenshot', arguments: '{}' } }] },
      { role: 'tool', tool_call_id: id, content: [imagePart(picture)] },
    ];
  });
  const body = { model, tools, messages: [{ role: 'user', content: 'Book a table.' }, ...steps] };
  const mock = providers.mockOf(model);
  mock.reset();
  const response = await providers.gateway.post('/v1/chat/completions', body, headers);
  const { error } = await response.json();
  if (error) return { error, images: [], text: '', history: '' };
  const { seen, body: sent } = mock.last;
  const history = JSON.stringify(sent.messages ?? sent.contents ?? sent.input).slice(0, -1);
  return { error, images: seen.media.map(({ bytes }) => bytes as Buffer), text: seen.text, history };
}

describe('an agent that sends a screenshot a turn', () => {
  test('has its newest whole and mostly only appends, for 200 turns on a model that takes 20', async () => {
    const model = 'bedrock/us.anthropic.claude-sonnet-4-5-20250929-v1:0';
    const all = await screenshots(200);
    let [before, rewrites] = ['', 0];
    for (let count = 1; count <= all.length; count++) {
      const { error, images, history } = await turn(model, all.slice(0, count));
      expect(error).toBeUndefined();
      expect(images.length).toBeLessThanOrEqual(20);
      expect(images.slice(-3)).toEqual(all.slice(Math.max(0, count - 3), count));
      if (!history.startsWith(before)) rewrites++;
      before = history;
    }
    expect(rewrites).toBeGreaterThan(0);
    expect(rewrites).toBeLessThanOrEqual(20);
  }, 300_000);

  test('16 to a model that takes 8: the oldest share a sheet', async () => {
    const all = await screenshots(16);
    const { images, text } = await turn(MISTRAL, all);
    expect(images.slice(1)).toEqual(all.slice(1 - images.length));
    expect(images.length).toBeGreaterThan(3);
    expect(text).toContain('[This 100x80 image is cell 1 of contact sheet 1, which follows.]');
  });

  test('when the sheets run out, the error says how many fit, or under the policy the oldest become notes', async () => {
    const all = await screenshots(114);
    expect((await turn(MISTRAL, all.slice(0, 113))).images.at(-1)).toEqual(all[112]);
    expect((await turn(MISTRAL, all)).error).toMatchObject({
      code: 'media_too_large',
      param: 'messages[228].content[0]',
      message: expect.stringMatching(/113 fit.*has 114.*placeholder/),
    });
    const { images, text } = await turn(MISTRAL, all, PLACEHOLDER);
    expect(images.slice(-3)).toEqual(all.slice(-3));
    expect(text).toMatch(/^Book a table\.\n\[An earlier image is left out here/);
  });

  test('without conversion, the policy leaves out the oldest', async () => {
    const all = await screenshots(9);
    const { images } = await turn(MISTRAL, all, { ...PLACEHOLDER, 'x-modalgate-convert': 'off' });
    expect(images).toEqual(all.slice(2));
  });

  test('pictures that overflow the context share sheets too', async () => {
    const all = await Promise.all(Array.from({ length: 22 }, (_, n) => png({ width: 1024 + n, height: 768 })));
    const { images } = await turn(SMALL, all);
    expect(images.length).toBeLessThan(10);
    expect(images.at(-1)).toEqual(all.at(-1));
  });

  test.each(['', 'data:image/png;base64,'])('an empty picture (%j) is a note under the policy', async (url) => {
    const [picture] = await screenshots(1);
    const { images, text } = await turn(CLAUDE, [url, picture as Buffer], PLACEHOLDER);
    expect([images, text]).toEqual([[picture], expect.stringContaining('could not be included')]);
    expect((await turn(CLAUDE, [url])).error).toMatchObject({ code: 'invalid_media', param: 'messages[2].content[0]' });
  });
});

describe("the model is told the true size of a tool's picture", () => {
  const sizeOf = async (bytes?: Buffer) => {
    const { width, height } = await sharp(bytes).metadata();
    return `${width}x${height}`;
  };

  test('when it is resized, and only then', async () => {
    const [small, wide] = [await screenshots(20), await png({ width: 2560, height: 1440 })];
    expect((await turn(CLAUDE, [wide])).text).not.toContain('true size');
    const { images, text } = await turn(CLAUDE, [...small, wide]);
    expect(await sizeOf(images.at(-1))).toBe('2000x1125');
    expect(text.match(/\[The image's true size.*/g)).toEqual([
      "[The image's true size is 2560x1440, and it is shown at 2000x1125. For true coordinates, multiply by 1.28.]",
    ]);
  });

  test('and the offset of each slice, which leads to the very pixel', async () => {
    const dot = {
      input: { create: { width: 40, height: 40, channels: 3, background: 'black' } },
      left: 4500,
      top: 700,
    } as const;
    const screen = sharp({ create: { width: 5120, height: 1440, channels: 3, background: 'white' } });
    const { images, text } = await turn(CLAUDE, [await screen.composite([dot]).png().toBuffer()]);
    const notes = [...text.matchAll(/slice is (\d+)x1440 at offset x=(\d+), y=0 of a 5120x1440 image/g)];
    expect(notes).toHaveLength(images.length);
    const { data, info } = await sharp(images.at(-1))
      .removeAlpha()
      .greyscale()
      .raw()
      .toBuffer({ resolveWithObject: true });
    const [, width, offset] = (notes.at(-1) as string[]).map(Number) as number[];
    const x = data.findIndex((value) => value < 128) % info.width;
    expect(Math.abs((x * Number(width)) / info.width + Number(offset) - 4500)).toBeLessThan(3);
  });
});

test("screenshots in the user's turns also leave the newest whole", async () => {
  const all = await screenshots(30);
  const messages = all.flatMap((picture) => [
    { role: 'assistant', content: 'And now?' },
    { role: 'user', content: [imagePart(picture)] },
  ]);
  await providers.gateway.post('/v1/chat/completions', { model: VISION, messages: messages.slice(1) });
  expect(
    providers
      .mockOf(VISION)
      .last.seen.media.slice(1)
      .map(({ bytes }) => bytes),
  ).toEqual(all.slice(16));
});
