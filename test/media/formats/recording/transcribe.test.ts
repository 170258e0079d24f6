import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { BytesPayload } from '../../../../src/core/payload.js';
import { KB, MB } from '../../../../src/core/units.js';
import type { AudioFacts, VideoFacts } from '../../../../src/media/formats/recording/facts.js';
import type { Clip } from '../../../../src/media/formats/recording/recipes.js';
import { maskTexts } from '../../../../src/media/formats/recording/transcribe/mask.js';
import { transcribeRecording } from '../../../../src/media/formats/recording/transcribe/transcribe.js';
import { transcriptPieces } from '../../../../src/media/formats/recording/transcribe/transcript-text.js';
import { Ffmpeg } from '../../../../src/media/run/ffmpeg/ffmpeg.js';
import type { Transcriber } from '../../../../src/media/run/transcriber.js';
import { ffmpeg as make, wav } from '../../../support/fixtures.js';
import { hasProgram } from '../../../support/optional.js';
import { workContext } from '../../../support/work-context.js';

async function transcribe(
  bytes: Buffer,
  facts: AudioFacts | VideoFacts,
  limits: Partial<Transcriber['limits']>,
  { path = 'ffmpeg', clip = {} as Clip } = {},
) {
  const heard: Buffer[] = [];
  const transcriber: Transcriber = {
    id: 'test',
    limits: { types: ['audio/wav'], maxBytes: MB, maxSeconds: 600, ...limits },
    async transcribe({ payload, seconds }) {
      heard.push(await payload.bytes());
      return { segments: [{ start: 0, end: seconds, text: 'words' }], language: 'en', seconds };
    },
  };
  const ffmpeg = new Ffmpeg({
    path,
    concurrency: 1,
    timeoutMs: 60_000,
    maxMemoryBytes: 512 * MB,
    maxQueued: 1,
    queueMs: 60_000,
    maxSeconds: 600,
  });
  const context = workContext();
  return {
    heard,
    ...(await transcribeRecording(new BytesPayload(bytes), { facts, clip, options: {} }, transcriber, ffmpeg, context)),
  };
}

const wavFacts = (bytes: Buffer, seconds: number): AudioFacts => ({
  kind: 'audio',
  mime: 'audio/wav',
  bytes: bytes.length,
  seconds,
});

it('sends audio that the transcriber takes as it is, without ffmpeg', async () => {
  const { heard } = await transcribe(wav(), wavFacts(wav(), 1), {}, { path: 'no-such-ffmpeg' });
  expect(heard.map((bytes) => bytes.equals(wav()))).toEqual([true]);
});

describe.skipIf(!hasProgram('ffmpeg'))('cutting', { timeout: 60_000 }, () => {
  it('cuts in pauses and keeps the times of the original', async () => {
    const bytes = wav({ seconds: 25 });
    for (const pause of [10.5, 19]) bytes.fill(0, 44 + pause * 32_000, 44 + (pause + 0.25) * 32_000);
    const { segments, seconds, heard } = await transcribe(
      bytes,
      wavFacts(bytes, 25),
      { maxSeconds: 10 },
      { clip: { startSeconds: 2 } },
    );
    expect(segments.map(({ start }) => start)).toEqual([2, expect.closeTo(10.65, 1), expect.closeTo(19.15, 1)]);
    expect([seconds, segments.at(-1)?.end]).toEqual([23, 25]);
    expect(heard.reduce((sum, { length }) => sum + length - 44, 0) / 32_000).toBeCloseTo(23, 2);
  });

  it.each(['audio/mpeg', 'audio/mp4', 'audio/ogg', 'audio/flac'])(
    'keeps %s pieces under the byte limit',
    async (mime) => {
      const bytes = await make('wav', ['-f', 'lavfi', '-i', 'anoisesrc=d=25:seed=1']);
      const { heard, seconds } = await transcribe(bytes, wavFacts(bytes, 25), { types: [mime], maxBytes: 100 * KB });
      expect(seconds).toBe(25);
      expect(Math.max(...heard.map(({ length }) => length))).toBeLessThanOrEqual(100 * KB);
    },
  );

  it('calls no transcriber for a video that turns out to be silent', async () => {
    const bytes = await make('avi', ['-f', 'lavfi', '-i', 'testsrc=d=1']);
    const facts: VideoFacts = { kind: 'video', mime: 'video/x-msvideo', bytes: bytes.length, sound: true };
    expect(await transcribe(bytes, facts, {})).toMatchObject({ heard: [], segments: [], seconds: 0 });
  });
});

describe('transcripts', () => {
  const segments = [
    { start: 5, end: 7, text: ' Call 415-555' },
    { start: 65, end: 67, text: '0132 today.' },
  ];

  it('writes timed lines, masked on request', () => {
    expect(transcriptPieces([{ segments, seconds: 70 }], { mask: false }).pieces).toMatchObject([
      { text: expect.stringContaining(']\n[0:05] Call 415-555\n[1:05] 0132 today.') },
    ]);
    expect(transcriptPieces([{ segments, seconds: 70 }], { mask: true })).toMatchObject({
      pieces: [{ text: expect.stringContaining('[0:05] Call [phone number]\n[1:05] today.') }],
      steps: [{ action: 'transcribe' }, { action: 'mask' }],
    });
  });

  it('says when there is no speech', () => {
    expect(transcriptPieces([{ segments: [], seconds: 3 }], { mask: true }).pieces).toMatchObject([
      { text: expect.stringContaining('no speech') },
    ]);
  });
});

describe('masking', () => {
  const secrets = {
    '[e-mail address]': ['jane.doe+x@mail.example.org', 'jane dot doe at example dot co dot uk', 'jane at example.com'],
    '[phone number]': [
      '(415) 555-0132',
      '+44 20 7946 0958',
      '415.555.0132',
      '555-0132',
      '06 12 34 56 78',
      '06.12.34.56.78',
      '4155550132',
      '415, 555, 0132',
      'four one five, double five five, oh one three two',
    ],
    '[card number]': ['4111 1111 1111 1111', '4111-1111-1111-1111', '3782 822463 10005', '4242, 4242, 4242, 4242'],
  };
  const cases = Object.entries(secrets).flatMap(([label, texts]) => texts.map((text) => [text, label] as const));

  it.each(cases)('hides %s, wherever a segment ends', (secret, label) => {
    const words = `Use ${secret} today.`.split(' ');
    for (let cut = 1; cut < words.length; cut++) {
      const { texts } = maskTexts([words.slice(0, cut).join(' '), words.slice(cut).join(' ')]);
      expect(texts.join(' ')).toBe(`Use ${label} today.`);
    }
  });

  it.each([
    'On 2026-12-20 10:30 or 20.12.2026.',
    'March 15, 2024, 1200 came.',
    'In 2019, 2020, 2021 and 1939-1945.',
    'It is $1,234,567.89 or 12 500 000 euros.',
    'Some 2,500,000 people, pi is 3.14159265.',
    'From 9:30-10:45.',
    'One, two, three, four, five, six, seven, eight.',
    'Find us at example.com.',
    'Nineteen eighty-four.',
  ])('leaves "%s" alone', (text) => {
    expect(maskTexts([text])).toEqual({ texts: [text], count: 0 });
  });

  it('hides any phone number and keeps the words around it', () => {
    const group = (length: number) => fc.stringMatching(new RegExp(`^[0-9]{${length}}$`));
    const words = fc.stringMatching(/^[b-df-h]{1,9}( [b-df-h]{1,9}){0,5}$/);
    const property = fc.property(
      words,
      fc.tuple(group(3), group(3), group(4)),
      fc.constantFrom('', ' ', '-', '.'),
      words,
      (before, groups, joint, after) => {
        expect(maskTexts([`${before} ${groups.join(joint)}`, after]).texts).toEqual([
          `${before} [phone number]`,
          after,
        ]);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 500 });
  });
});
