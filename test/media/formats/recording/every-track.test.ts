import { existsSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { BytesPayload } from '../../../../src/core/payload.js';
import { Reader } from '../../../../src/media/formats/reader.js';
import { countListedTracks } from '../../../../src/media/formats/recording/inspect/track-count.js';
import { findScenes, spreadOver } from '../../../../src/media/formats/scenes/scenes.js';
import { ffmpeg } from '../../../support/fixtures.js';
import { hasProgram, sharedPath } from '../../../support/optional.js';
import { hueAt, sizeOf } from '../../../support/pixels.js';
import { CLAUDE, TEXT_ONLY, useReading } from '../../../support/reading.js';

const GEMINI = 'gemini/gemini-3.8-flash';
const { read, refusal, providers } = useReading();
const transcribing = useReading({ media: { transcriber: 'openai/whisper-1' } });
const hasFfmpeg = hasProgram('ffmpeg');

const lavfi = (...sources: string[]) => sources.flatMap((source) => ['-f', 'lavfi', '-i', source]);
const video = (source: string) => ffmpeg('mp4', [...lavfi(source), '-preset', 'ultrafast', '-pix_fmt', 'yuv420p']);
const timesIn = (text: string) => text.match(/(?<=Frame at )[\d:.]+/g);
const SUBTITLES = `data:text/plain;base64,${btoa('1\n00:00:00,500 --> 00:00:01,000\n<i>Mind</i>\nthe gap\n')}`;
const withTracks = (extension: string, codec: string) =>
  ffmpeg(extension, [
    ...[...lavfi('testsrc=d=2:s=64x48', 'sine=d=2', 'sine=880:d=2'), '-f', 'srt', '-i', SUBTITLES],
    ...'-map 0 -map 1 -map 2 -map 3 -c:a aac -metadata:s:2 language=fra -metadata:s:3 language=eng -c:s'.split(' '),
    codec,
  ]);

describe.skipIf(!hasFfmpeg)('tracks', () => {
  test.each([
    ['mp4', 'mov_text'],
    ['mkv', 'ass'],
  ])('of %s are delivered or named, whatever the model', async (extension, codec) => {
    const bytes = await withTracks(extension, codec);
    for (const model of [CLAUDE, GEMINI, TEXT_ONLY]) {
      const { text, reasons } = await read(bytes, { model });
      expect(text).toContain('[The text of subtitle track 4 (eng):]\n[0:00] Mind the gap');
      expect(text).toContain('[Not included from the recording: sound track 3 (fra).]');
      expect(reasons('omit').at(-1)).toContain('sound track 3 (fra)');
    }
  });

  test('of Ogg are named too', async () => {
    const bytes = await ffmpeg('ogg', [...lavfi('sine=d=1', 'sine=880:d=1'), '-map', '0', '-map', '1']);
    expect((await read(bytes, { model: GEMINI })).reasons('omit')).toEqual([expect.stringContaining('sound track 2')]);
  });

  test('are reported when nothing may be converted', async () => {
    const { reasons } = await read(await withTracks('mp4', 'mov_text'), {
      model: GEMINI,
      headers: { 'x-modalgate-convert': 'off' },
    });
    expect(reasons('omit')).toEqual([expect.stringContaining('subtitles')]);
  });

  test.each([
    ['mp4', 'mov_text'],
    ['mkv', 'srt'],
  ])('are counted in any damaged %s', async (extension, codec) => {
    const whole = await withTracks(extension, codec);
    const count = (bytes: Buffer) => countListedTracks(new Reader(new BytesPayload(bytes), 'video'));
    expect(await count(whole)).toEqual({ all: 4, subtitles: 1 });
    const place = fc.integer({ min: -3000, max: 800 }).map((at) => (at + whole.length) % whole.length);
    const property = fc.asyncProperty(fc.array(fc.tuple(place, fc.nat(255)), { size: 'medium' }), async (changes) => {
      const bytes = Buffer.from(whole);
      for (const [at, value] of changes) bytes[at] = value;
      expect((await count(bytes)).all).toBeLessThan(100);
    });
    await fc.assert(property, { seed: 15, numRuns: 200 });
  });
});

describe.skipIf(!hasFfmpeg)('frames', () => {
  test('a slide shown for 3 s in 2 minutes arrives, and the white frames once', async () => {
    const { images, text } = await read(
      await video("color=white:s=320x180:r=2:d=120,drawbox=c=red:t=fill:enable='between(t,71,73.9)'"),
    );
    expect(await Promise.all(images.map(({ bytes }) => hueAt(bytes, 0.5, 0.5)))).toEqual(['white', 'red']);
    expect(text).toContain('[Frame at 0:00] [Again at 1:14]');
    expect(timesIn(text)).toEqual(['0:00', '1:11']);
  });

  test('an hour with 15 slides that differ in a small mark gives those 15, with their times', async () => {
    const marks = Array.from(
      { length: 15 },
      (_, n) => `drawbox=x=${20 + 40 * n}:y=50:w=8:h=12:c=black:t=fill:enable='eq(floor(t/240),${n})'`,
    );
    const { images, text } = await read(await video(`color=white:s=640x360:r=0.25:d=3600,${marks.join()}`), {
      model: CLAUDE,
    });
    expect(timesIn(text)).toEqual(marks.map((_, n) => `${4 * n}:00`));
    for (const [n, { bytes }] of images.entries())
      expect(await hueAt(bytes, (24 + 40 * n) / 640, 56 / 360)).toBe('black');
  });

  test('a change of small print on a large screen is a new frame', async () => {
    const { text } = await read(
      await video("color=white:s=1920x1080:r=1:d=4,drawbox=x=900:y=500:w=2:h=6:c=black:t=fill:enable='gte(t,2)'"),
    );
    expect(timesIn(text)).toEqual(['0:00', '0:02']);
  });

  test('footage is still spread evenly', async () => {
    const { text } = await read(await video('testsrc=s=160x120:r=2:d=80'), { model: CLAUDE });
    expect(text).toContain('20 still frames, one every 4 s');
  });

  test('detail and fps are honoured', async () => {
    const url = (await video('color=white:s=2560x1440:r=2:d=1')).toString('base64');
    const sizesWith = async (hints: object) => {
      const content = [{ type: 'video_url', video_url: { url, ...hints } }];
      await providers.gateway.post('/v1/chat/completions', { model: CLAUDE, messages: [{ role: 'user', content }] });
      return Promise.all(providers.mockOf(CLAUDE).last.seen.media.map(({ bytes }) => sizeOf(bytes)));
    };
    expect(await sizesWith({ detail: 'original' })).toEqual(['2560x1440']);
    expect(await sizesWith({ detail: 'low', fps: 2 })).toEqual(['640x360', '640x360']);
  });
});

describe('choosing by what changes', () => {
  /** A slide is a block of its own. `more` draws what moves. */
  const talk = (more: (thumbnail: Uint8Array, second: number) => void) =>
    Array.from({ length: 400 }, (_, second) => {
      const slide = Math.floor(second / 80);
      const thumbnail = new Uint8Array(10_000).fill(200, 500 * slide, 500 * slide + 400);
      more(thumbnail, second);
      return thumbnail;
    });
  const startsOf = (thumbnails: Uint8Array[]) =>
    findScenes(thumbnails, 20, { width: 100, height: 100 })?.scenes.map(({ starts }) => starts[0]);

  test('a pointer or a speaker in a corner makes no new slide', () => {
    expect(startsOf(talk((thumbnail, second) => thumbnail.fill(255, 5000 + 8 * second, 5008 + 8 * second)))).toEqual([
      0, 80, 160, 240, 320,
    ]);
    expect(
      startsOf(
        talk((thumbnail, second) => {
          for (let row = 70; row < 100; row++) thumbnail.fill((second * 97) % 256, 100 * row + 70, 100 * row + 100);
        }),
      ),
    ).toEqual([0, 80, 160, 240, 320]);
  });

  test('a pointer does not hide a figure that changes by less', () => {
    const thumbnails = talk((thumbnail, second) => {
      thumbnail.fill(255, 5000 + 10 * second, 5010 + 10 * second);
      if (second >= 40) thumbnail.fill(255, 4000, 4004);
    });
    expect(startsOf(thumbnails)).toEqual([0, 40, 80, 160, 240, 320]);
  });

  test('a brief shot in footage takes the place of a middle', () => {
    const footage = talk((thumbnail, second) => thumbnail.fill(second === 133 ? 255 : 0, 3000));
    expect(spreadOver(footage, 4).map(({ index }) => index)).toEqual([50, 133, 250, 350]);
  });
});

describe.skipIf(!hasFfmpeg)('what only ffmpeg reads', () => {
  test.each([
    ['wv', 'audio/x-wavpack'],
    ['mp2', 'audio/mp2'],
    ['au', 'audio/x-au'],
    ['ac3', 'audio/ac3'],
    ['mxf', 'video/mxf'],
  ])('%s', async (extension, mime) => {
    const bytes = await ffmpeg(
      extension,
      lavfi('sine=d=2:r=48000', ...(extension === 'mxf' ? ['testsrc=d=2:s=64x48'] : [])),
    );
    const { media, report } = await read(bytes, { model: GEMINI });
    expect(report.detected.mime).toBe(mime);
    expect(media.map((each) => [each.kind, each.bytes?.equals(bytes)])).toEqual([[mime.split('/')[0], false]]);
  });

  test.each([
    ['mulaw', 'audio/basic'],
    ['alaw', 'audio/PCMA'],
  ])('raw G.711 in %s, by its label', async (format, mime) => {
    const { media, report } = await read(await ffmpeg('raw', [...lavfi('sine=d=2:r=8000'), '-f', format]), {
      model: GEMINI,
      mime,
    });
    expect([report.detected.seconds, media[0]?.kind]).toEqual([2, 'audio']);
  });

  test('MP2 behind a padded tag is not taken for MP3', async () => {
    const tag = Buffer.from('ID3\x03\0\0\0\0\0\x0a'.padEnd(120, '\0'));
    const { report } = await read(Buffer.concat([tag, await ffmpeg('mp2', lavfi('sine=d=3'))]), { model: GEMINI });
    expect(report.detected.mime).toBe('audio/mp2');
  });

  test('one that ffmpeg cannot decode either is corrupt', async () => {
    expect(await refusal(Buffer.from('wvpk'.padEnd(500, '\0')), { model: GEMINI })).toMatchObject({
      code: 'invalid_media',
    });
  });
});

describe.skipIf(!hasFfmpeg)('stereo', () => {
  const transcriptOf = async (left: string, right: string) => {
    const { text } = await transcribing.read(await ffmpeg('wav', lavfi(`aevalsrc='${left}|${right}':d=4:s=16000`)), {
      model: CLAUDE,
    });
    return { text, calls: transcribing.providers.mockOf('openai').requests.length };
  };

  test('with a speaker on each channel is labelled by channel', async () => {
    const { text, calls } = await transcriptOf('lt(t,2)*sin(2000*t)/2', 'gte(t,2)*sin(3000*t)/2');
    expect([calls, text]).toEqual([2, expect.stringMatching(/\] Left channel: .+\n.*\] Right channel: /s)]);
  });

  test.each([
    ['sin(2000*t)/2', 'sin(2000*t)/3'],
    ['sin(2000*t)/2', '0'],
  ])('with one sound (%s, %s) is transcribed once', async (left, right) => {
    const { text, calls } = await transcriptOf(left, right);
    expect([calls, text.includes('channel')]).toEqual([1, false]);
  });
});

test.skipIf(!hasFfmpeg || !existsSync(sharedPath('corpus-more')))('real files', async () => {
  const bytesOf = (name: string) => readFileSync(sharedPath(`corpus-more/${name}`));
  expect((await read(bytesOf('subtitles-mov-text.mp4'))).text).toContain('[0:01] Line 1\n[0:03] Line 2');
  expect((await read(bytesOf('subtitles-two-tracks.mkv'))).text).toMatch(
    /\(eng\).*An animated comedy.*\(fre\).*Un court métrage/s,
  );
  expect((await read(bytesOf('near-silence.wv'), { model: GEMINI })).report.detected.seconds).toBe(3.68);
});
