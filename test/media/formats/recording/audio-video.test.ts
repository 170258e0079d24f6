import { describe, expect, test } from 'vitest';
import { asking, digest, digestsOf, filePart, imagePart, mediaClient, videoPart } from '../../../behaviour/media.js';
import { dataUrl, ffmpeg, mp4, png, wav } from '../../../support/fixtures.js';
import { hasProgram } from '../../../support/optional.js';
import { MODELS, modelsThat, useProviders } from '../../../support/providers.js';

const GEMINI = 'gemini/gemini-3.8-flash';
const WATCH = 'https://www.youtube.com/watch?v=abcDEF123_-';
const hasFfmpeg = hasProgram('ffmpeg');
const { deliver, refuse } = mediaClient(useProviders());

const tone = wav();
const audioPart = (bytes: Buffer, format: string) => ({
  type: 'input_audio',
  input_audio: { data: bytes.toString('base64'), format },
});
const lacking = (kind: 'audio' | 'video') => MODELS.filter(({ can }) => !can.includes(kind)).map(({ id }) => id);
const UNSUPPORTED = { code: 'unsupported_media', param: 'messages[0].content[0]' };

describe('audio', () => {
  const listeners = ['openai/gpt-audio', 'mistral/voxtral-small-latest', 'bedrock/mistral.voxtral-small-24b-2507'];

  test.each([...modelsThat('audio'), ...listeners])('reaches %s in each spelling', async (model) => {
    for (const part of [
      audioPart(tone, 'wav'),
      audioPart(tone, 'mp3'),
      { type: 'input_audio', input_audio: tone.toString('base64') },
      { type: 'audio_url', audio_url: { url: dataUrl('audio/x-wav', tone) } },
      filePart(dataUrl('audio/wav', tone)),
    ]) {
      const { seen } = await deliver(model, asking(part));
      expect(seen.media).toMatchObject([{ kind: 'audio', mime: expect.stringContaining('wav') }]);
      expect(seen.media[0]?.bytes?.equals(tone)).toBe(true);
    }
  });

  test.each(lacking('audio'))('is refused for %s', async (model) => {
    expect(await refuse(model, asking(audioPart(tone, 'wav')))).toMatchObject(UNSUPPORTED);
  });

  test.skipIf(!hasFfmpeg).each(['mp3', 'flac', 'm4a', 'ogg', 'aiff', 'aac'])(
    '%s reaches Gemini as audio',
    async (format) => {
      const bytes = await ffmpeg(format, ['-f', 'lavfi', '-i', 'sine=duration=0.5']);
      const { seen } = await deliver(GEMINI, asking(audioPart(bytes, format)));
      expect(seen.media.map((media) => digest(media.kind, media.bytes))).toEqual([digest('audio', bytes)]);
    },
  );
});

describe.skipIf(!hasFfmpeg)('video', async () => {
  const clip = hasFfmpeg ? await mp4() : Buffer.alloc(0);
  const url = dataUrl('video/mp4', clip);

  test.each(modelsThat('video'))('reaches %s in each spelling, and from a tool result', async (model) => {
    const parts = [videoPart(url), { type: 'input_video', video_url: { url } }, filePart(url), imagePart(url)];
    const fromTool = [
      { role: 'user', content: 'Film it.' },
      { role: 'assistant', tool_calls: [{ id: 'a', type: 'function', function: { name: 'film', arguments: '{}' } }] },
      { role: 'tool', tool_call_id: 'a', content: [videoPart(url)] },
    ];
    for (const messages of [...parts.map((part) => asking(part)), fromTool]) {
      expect(digestsOf((await deliver(model, messages)).seen)).toEqual([digest('video/mp4', clip)]);
    }
  });

  test.each(lacking('video'))('is refused for %s', async (model) => {
    expect(await refuse(model, asking(videoPart(url)))).toMatchObject(UNSUPPORTED);
  });

  test('video_metadata goes to Gemini, and is reported where it cannot go', async () => {
    const messages = asking(filePart(url, { video_metadata: { fps: 2, start_offset: '0.2s', end_offset: '1s' } }));
    expect((await deliver(GEMINI, messages)).body).toMatchObject({
      contents: [{ parts: [{ videoMetadata: { fps: 2, startOffset: '0.2s', endOffset: '1s' } }, {}] }],
    });
    const { told } = await deliver('bedrock/us.amazon.nova-2-lite-v1:0', messages, { 'x-modalgate-convert': 'off' });
    expect(told.get('x-modalgate-warnings')).toContain('video_metadata');
  });
});

describe('YouTube', () => {
  test.each([
    `${WATCH}&list=PL1&si=tracking`,
    'https://youtu.be/abcDEF123_-?si=tracking',
    'http://m.youtube.com/watch?feature=share&v=abcDEF123_-',
    'https://youtube.com/shorts/abcDEF123_-',
    'https://www.youtube.com/live/abcDEF123_-',
    'https://www.youtube-nocookie.com/embed/abcDEF123_-',
    'youtu.be/abcDEF123_-',
  ])('%s becomes fileData', async (url) => {
    for (const model of [GEMINI, 'vertex/gemini-3.1-pro-preview']) {
      for (const part of [videoPart(url), imagePart(url), filePart(url)]) {
        expect((await deliver(model, asking(part))).seen.media).toMatchObject([{ uri: WATCH }]);
      }
    }
  });

  test("a link's start time becomes an offset", async () => {
    expect((await deliver(GEMINI, asking(videoPart(`${WATCH}&t=1m30s`)))).body).toMatchObject({
      contents: [{ parts: [{ fileData: { fileUri: WATCH }, videoMetadata: { startOffset: '90s' } }, {}] }],
    });
  });

  test('another model refuses it, and names one that takes it', async () => {
    const error = await refuse('bedrock/us.amazon.nova-2-lite-v1:0', asking(videoPart(WATCH)));
    expect(error).toMatchObject({ ...UNSUPPORTED, message: expect.stringContaining('gemini') });
  });
});

test.each([
  [GEMINI, 'MEDIA_RESOLUTION_LOW'],
  ['openai/gpt-5.5', '"detail":"low"'],
  ['cohere/command-a-vision-07-2025', '"detail":"low"'],
])('low detail reaches %s as %s', async (model, spelling) => {
  const { raw } = await deliver(model, asking(imagePart(dataUrl('image/png', await png()), { detail: 'low' })));
  expect(raw.toString()).toContain(spelling);
});
