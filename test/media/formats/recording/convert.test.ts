import { mkdtemp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import sharp from 'sharp';
import { afterAll, afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { BytesPayload } from '../../../../src/core/payload.js';
import { KB, MB } from '../../../../src/core/units.js';
import type { ImageLimits } from '../../../../src/media/capacity/picture-budget.js';
import { Reader } from '../../../../src/media/formats/reader.js';
import { convertAudio } from '../../../../src/media/formats/recording/convert/audio.js';
import { extractFrames } from '../../../../src/media/formats/recording/convert/frames.js';
import { convertVideo } from '../../../../src/media/formats/recording/convert/video.js';
import type { AudioFacts, VideoFacts } from '../../../../src/media/formats/recording/facts.js';
import { containerFacts, containerOf } from '../../../../src/media/formats/recording/inspect/containers.js';
import { pcmFacts } from '../../../../src/media/formats/recording/inspect/pcm.js';
import { inspectLargeTracks } from '../../../../src/media/formats/recording/inspect/tracks.js';
import type { Clip } from '../../../../src/media/formats/recording/recipes.js';
import { Ffmpeg, type FfmpegOptions } from '../../../../src/media/run/ffmpeg/ffmpeg.js';
import type { Converted } from '../../../../src/media/run/piece.js';
import { ConverterPool } from '../../../../src/media/run/pool/pool.js';
import { ffmpeg as make, mp4, wav } from '../../../support/fixtures.js';
import { hasProgram, hasShared, sharedPath } from '../../../support/optional.js';
import { workContext } from '../../../support/work-context.js';

const context = workContext();
const tool = (options: Partial<FfmpegOptions> = {}) =>
  new Ffmpeg({
    path: 'ffmpeg',
    concurrency: 2,
    timeoutMs: 60_000,
    maxMemoryBytes: 1024 * MB,
    maxQueued: 8,
    queueMs: 60_000,
    maxSeconds: 7200,
    ...options,
  });
const pool = new ConverterPool({
  concurrency: 1,
  maxQueued: 8,
  queueMs: 60_000,
  timeoutMs: 60_000,
  maxMemoryBytes: 1024 * MB,
  maxIdle: 1,
});
afterAll(() => pool.close());
const limits: ImageLimits = {
  types: ['image/jpeg'],
  maxBytes: MB,
  maxSide: 8000,
  maxPixels: Infinity,
  minSide: 1,
  minPixels: 1,
  tokens: { formula: 'flat', tokens: 100, maxSide: 8000 },
};
const files = ({ pieces }: Converted) => pieces.filter((piece) => piece.type === 'file');
const only = (converted: Converted) => files(converted)[0]?.bytes as Buffer;
const labels = ({ pieces }: Converted) =>
  pieces.flatMap((piece) => (piece.type === 'text' && /Frame at (.*)\]/.exec(piece.text)?.[1]) || []);
const lavfi = (extension: string, source: string, ...rest: string[]) =>
  make(extension, ['-f', 'lavfi', '-i', source, ...rest]);

async function factsOf(bytes: Buffer) {
  const payload = new BytesPayload(bytes);
  const container = await containerOf(new Reader(payload, 'recording'), bytes.subarray(0, 4096));
  if (!container) throw new Error('Not a recording.');
  return (
    (container.tracks && (await inspectLargeTracks(payload, container))) || containerFacts(container, bytes.length)
  );
}

async function audio(
  bytes: Buffer,
  types: string[],
  { maxBytes = Infinity, clip = {} as Clip, using = tool(), until = context.signal } = {},
) {
  return convertAudio(
    new BytesPayload(bytes),
    { facts: await factsOf(bytes), clip, types, maxBytes },
    using,
    workContext({ signal: until }),
  );
}

async function video(bytes: Buffer, { maxBytes = Infinity, clip = {} as Clip, using = tool() } = {}) {
  const facts = (await factsOf(bytes)) as VideoFacts;
  return convertVideo(new BytesPayload(bytes), { facts, clip, types: ['video/mp4'], maxBytes }, using, context);
}

async function frames(bytes: Buffer, { fps = 1, maxCount = 20, clip = {} as Clip } = {}) {
  const facts = (await factsOf(bytes)) as VideoFacts;
  return extractFrames(
    new BytesPayload(bytes),
    { facts, clip, fps, isRateAsked: fps !== 1, pictures: { limits, maxCount } },
    { ffmpeg: tool(), pool },
    context,
  );
}

let folder: string;
beforeAll(async () => {
  folder = await mkdtemp(join(tmpdir(), 'modalgate-test-'));
  vi.stubEnv('TMPDIR', folder);
});
afterEach(async () => expect(await readdir(folder)).toEqual([]));
afterAll(async () => {
  vi.unstubAllEnvs();
  await rm(folder, { recursive: true });
});

describe('without ffmpeg', () => {
  const using = tool({ path: 'no-such-ffmpeg' });

  it('wraps raw samples as WAV', async () => {
    const samples = wav().subarray(44);
    const facts = pcmFacts(samples.length, { declaredType: 'audio/pcm;rate=16000' });
    const recipe = { facts, clip: {}, types: ['audio/wav'], maxBytes: MB };
    expect(only(await convertAudio(new BytesPayload(samples), recipe, using, context)).equals(wav())).toBe(true);
  });

  it('says how to install it', async () => {
    await expect(audio(wav(), ['audio/mpeg'], { using })).rejects.toMatchObject({
      code: 'unsupported_media',
      message: expect.stringContaining('apt install ffmpeg'),
    });
  });
});

describe.skipIf(!hasProgram('ffmpeg'))('recordings', { timeout: 60_000 }, () => {
  it.each(['audio/mpeg', 'audio/mp4', 'audio/ogg', 'audio/webm', 'audio/aac', 'audio/flac', 'audio/wav'])(
    'compresses to %s, the same every time',
    async (mime) => {
      const convert = async () => only(await audio(wav({ seconds: 4 }), [mime], { maxBytes: 100 * KB }));
      const [first, second] = await Promise.all([convert(), convert()]);
      expect(first.length).toBeLessThanOrEqual(100 * KB);
      expect(first.equals(second)).toBe(true);
      expect(await factsOf(first)).toMatchObject({ mime, seconds: expect.closeTo(4, 0) });
    },
  );

  it('copies a stream whose container alone is wrong, without its tags', async () => {
    const result = await audio(await lavfi('webm', 'sine=d=1', '-metadata', 'title=Secret'), [
      'audio/mpeg',
      'audio/ogg',
    ]);
    expect(result.steps[0]?.reason).toContain('audio/ogg without re-encoding');
    expect(only(result).includes('Secret')).toBe(false);
  });

  it.each(['aiff', 'caf', 'wma', 'avi', 'flv'])('finds the length of %s, and refuses a long one', async (extension) => {
    const bytes = await lavfi(extension, 'sine=d=3');
    expect(files(await audio(bytes, ['audio/mpeg']))[0]?.seconds).toBeCloseTo(3, 0);
    await expect(audio(bytes, ['audio/mpeg'], { using: tool({ maxSeconds: 2 }) })).rejects.toMatchObject({
      code: 'media_too_large',
    });
  });

  it('refuses audio that cannot be made small enough', async () => {
    await expect(audio(wav({ seconds: 9 }), ['audio/mpeg'], { maxBytes: KB })).rejects.toThrow(/0:09 of audio/);
  });

  it('remuxes, clips and compresses video', async () => {
    const bytes = await lavfi(
      'mkv',
      'testsrc2=s=320x240:d=4[out0];sine=d=4[out1]',
      '-crf',
      '5',
      '-preset',
      'ultrafast',
    );
    expect((await video(bytes)).steps[0]?.reason).toContain('without re-encoding');
    const clipped = await video(bytes, { clip: { startSeconds: 1, endSeconds: 3 } });
    expect(await factsOf(only(clipped))).toMatchObject({
      mime: 'video/mp4',
      seconds: expect.closeTo(2, 0),
      sound: true,
    });
    const small = only(await video(bytes, { maxBytes: 40 * KB }));
    expect(small.length).toBeLessThanOrEqual(40 * KB);
    expect(await factsOf(small)).toMatchObject({ codec: 'avc', seconds: expect.closeTo(4, 0), sound: true });
    expect(small.equals(only(await video(bytes, { maxBytes: 40 * KB })))).toBe(true);
  });

  it.each(['mp4', 'webm', 'ts', 'avi', 'mpg', 'wmv', 'flv'])('shows what %s shows at each time', async (extension) => {
    // Its brightness is four times its time.
    const bytes = await lavfi(
      extension,
      'color=s=32x32:r=25:d=48,format=gray,geq=lum=4*T,scale=out_range=tv,format=yuv420p',
      '-q:v',
      '2',
    );
    const times = (result: Converted) =>
      Promise.all(files(result).map(async ({ bytes }) => ((await sharp(bytes).raw().toBuffer())[0] as number) / 4));
    const near = (...seconds: number[]) => seconds.map((time) => expect.closeTo(time, -0.3));
    const sparse = await frames(bytes, { maxCount: 3, clip: { endSeconds: 42 } });
    expect(labels(sparse)).toEqual(['0:07', '0:21', '0:35']);
    expect(await times(sparse)).toEqual(near(7, 21, 35));
    const dense = await frames(bytes, { fps: 0.25, clip: { startSeconds: 30, endSeconds: 42 } });
    expect(labels(dense)).toEqual(['0:30', '0:34', '0:38']);
    expect(await times(dense)).toEqual(near(30, 34, 38));
  });

  it('gives a frame of the shortest video, in square pixels and at most 1280 wide', async () => {
    const result = await frames(await lavfi('mp4', 'testsrc=s=1440x1080:d=0.04,setsar=4/3', '-preset', 'ultrafast'));
    expect(files(result)).toMatchObject([{ width: 1280, height: 720 }]);
  });

  it('refuses an offset past the end', async () => {
    await expect(frames(await mp4(), { clip: { startSeconds: 5 } })).rejects.toMatchObject({ code: 'invalid_request' });
  });

  it('does not follow a playlist', async () => {
    const other = join(folder, 'other.ts');
    await writeFile(other, await lavfi('ts', 'sine=d=1'));
    const list = Buffer.from(`#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n${other}\n#EXT-X-ENDLIST\n`);
    const facts: AudioFacts = { kind: 'audio', mime: 'audio/aiff', bytes: list.length };
    const recipe = { facts, clip: {}, types: ['audio/wav'], maxBytes: MB };
    await expect(convertAudio(new BytesPayload(list), recipe, tool(), context)).rejects.toMatchObject({
      code: 'invalid_media',
    });
    await rm(other);
  });

  it('ends work at the deadline, on abort, past the queue and on closing', async () => {
    const long = wav({ seconds: 300 });
    const types = ['audio/mpeg'];
    await expect(audio(long, types, { using: tool({ timeoutMs: 100 }) })).rejects.toThrow(/0.1 s allowed/);
    await expect(audio(long, types, { until: AbortSignal.timeout(100) })).rejects.toMatchObject({
      code: 'client_closed',
    });
    const using = tool({ concurrency: 1, maxQueued: 1 });
    const recipe = { facts: await factsOf(long), clip: {}, types, maxBytes: Infinity };
    const outcomes = [1, 2, 3].map(() => convertAudio(new BytesPayload(long), recipe, using, context).catch(String));
    expect(await outcomes[2]).toContain('busy');
    await using.close();
    for (const outcome of outcomes.slice(0, 2)) expect(await outcome).toContain('shutting down');
  });

  it.skipIf(process.platform !== 'linux')('ends a process that takes too much memory', async () => {
    const using = tool({ maxMemoryBytes: 12 * MB });
    await expect(audio(wav({ seconds: 300 }), ['audio/mpeg'], { using })).rejects.toThrow(/12 MB of memory/);
  });

  it.skipIf(!hasShared)('turns a rotated video upright', async () => {
    const bytes = await readFile(sharedPath('corpus/h264-rotated-surround.mp4'));
    const { width = 0, height = 0 } = (await factsOf(bytes)) as VideoFacts;
    const [frame] = files(await frames(bytes, { maxCount: 1 }));
    expect((frame?.width ?? 0) / (frame?.height ?? 0)).toBeCloseTo(width / height, 1);
    const small = (await factsOf(only(await video(bytes, { maxBytes: 200 * KB })))) as VideoFacts;
    expect((small.width ?? 0) / (small.height ?? 0)).toBeCloseTo(width / height, 1);
  });
});
