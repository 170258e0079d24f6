import { toFile } from 'openai';
import { afterAll, beforeAll, beforeEach, expect, test, vi } from 'vitest';
import { type Mock, startMock } from '../mocks/index.js';
import { ffmpeg, mp4, png, wav } from '../support/fixtures.js';
import { startGateway, type TestGateway } from '../support/gateway.js';
import { hasProgram } from '../support/optional.js';

const hasFfmpeg = hasProgram('ffmpeg');
let openai: Mock;
let gemini: Mock;
let gateway: TestGateway;
beforeAll(async () => {
  [openai, gemini] = await Promise.all([startMock('openai'), startMock('gemini')]);
  gateway = await startGateway({
    providers: { openai: openai.settings, gemini: gemini.settings, short: { ...openai.settings } },
    catalog: { 'short/whisper-1': { audio: { maxSeconds: 10 } } },
    models: { ears: { targets: ['anthropic/claude-sonnet-5-5', 'openai/whisper-1', 'gemini/gemini-3.8-flash'] } },
  });
});
beforeEach(() => {
  openai.reset();
  gemini.reset();
  openai.replyAlways({ text: 'Hello <there>.\nGoodbye.' });
  gemini.replyAlways({ text: '[0:00] Hello.\n[0:03] Goodbye.' });
});
afterAll(() => Promise.all([gateway, openai, gemini].map((server) => server.close())));

const transcribe = async (bytes: Buffer, fields = {}, name = 'recording') =>
  gateway.openai.audio.transcriptions.create({ file: await toFile(bytes, name), model: 'whisper-1', ...fields });
const speech = wav({ seconds: 4 });

test.each([
  ['json', { text: 'Hello <there>. Goodbye.', usage: { type: 'duration', seconds: 4 } }],
  ['text', 'Hello <there>. Goodbye.\n'],
  ['srt', '1\n00:00:00,000 --> 00:00:02,000\nHello <there>.\n\n2\n00:00:02,000 --> 00:00:04,000\nGoodbye.\n\n'],
  [
    'vtt',
    'WEBVTT\n\n00:00:00.000 --> 00:00:02.000\nHello &lt;there&gt;.\n\n00:00:02.000 --> 00:00:04.000\nGoodbye.\n\n',
  ],
])('a file with the wrong extension is renamed, and comes back as %s', async (response_format, expected) => {
  expect(await transcribe(speech, { response_format }, 'note.mp3')).toEqual(expected);
  expect(openai.last.seen.media[0]?.bytes?.equals(speech)).toBe(true);
  await vi.waitFor(() =>
    expect(gateway.logs.at(-1)).toMatchObject({ request_type: 'transcription', cost_usd: expect.any(Number) }),
  );
});

test('an audio chat model serves too, and an alias falls back to one', async () => {
  openai.replyAlways({ error: { status: 500 } });
  expect(await transcribe(speech, { model: 'ears', response_format: 'verbose_json' })).toMatchObject({
    duration: 4,
    segments: [
      { id: 0, start: 0, end: 3, text: 'Hello.' },
      { id: 1, start: 3, end: 4, text: 'Goodbye.' },
    ],
  });
  await expect(transcribe(speech)).rejects.toMatchObject({ status: 502 });
});

test('a stream gives deltas and the whole', async () => {
  const events = [];
  const file = await toFile(speech, 'a.wav');
  for await (const event of await gateway.openai.audio.transcriptions.create({
    file,
    model: 'whisper-1',
    stream: true,
  }))
    events.push(event);
  expect(events).toMatchObject([
    { delta: 'Hello <there>.' },
    { delta: ' Goodbye.' },
    { text: 'Hello <there>. Goodbye.' },
  ]);
});

test('what cannot be given is reported', async () => {
  const form = new FormData();
  form.append('file', new Blob([speech]), 'a.wav');
  form.append('model', 'whisper-1');
  form.append('timestamp_granularities[]', 'word');
  const response = await fetch(`${gateway.url}/v1/audio/transcriptions`, { method: 'POST', body: form });
  expect(response.headers.get('x-modalgate-warnings')).toContain('timestamp_granularities dropped');
  await expect(transcribe(await png())).rejects.toMatchObject({ code: 'unsupported_media', param: 'file' });
  await expect(transcribe(speech, { model: 'gpt-5.5' })).rejects.toThrow(/cannot transcribe/);
  await expect(transcribe(speech, { response_format: 'xml' })).rejects.toMatchObject({ param: 'response_format' });
});

test.skipIf(!hasFfmpeg)('long audio is cut, and its times are kept', async () => {
  openai.replyAlways({ text: 'A piece.' });
  const reply = await transcribe(wav({ seconds: 25 }), { model: 'short/whisper-1', response_format: 'verbose_json' });
  const { segments } = reply as unknown as { segments: { start: number; end: number }[] };
  expect(segments).toHaveLength(openai.requests.length);
  expect(segments.length).toBeGreaterThan(2);
  expect(segments.at(-1)?.end).toBeCloseTo(25, 0);
  for (const [index, { start }] of segments.entries()) expect(start).toBeCloseTo(segments[index - 1]?.end ?? 0, 0);
});

test.skipIf(!hasFfmpeg)('a video, or a format that the provider refuses, is transcoded', async () => {
  for (const file of [await mp4({ sound: true }), await ffmpeg('aiff', ['-f', 'lavfi', '-i', 'sine=duration=1'])]) {
    expect((await transcribe(file)).text).toContain('Goodbye.');
    expect(openai.last.seen.media).toMatchObject([{ kind: 'audio' }]);
  }
});
