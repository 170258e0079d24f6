import { GatewayError } from '../../../../core/errors.js';
import type { Payload } from '../../../../core/payload.js';
import { formatBytes, formatClock } from '../../../../core/units.js';
import type { Ffmpeg } from '../../../run/ffmpeg/ffmpeg.js';
import { args, outputArgs, pictureGuard, undecodable } from '../../../run/ffmpeg/workspace.js';
import type { Converted, FilePiece } from '../../../run/piece.js';
import type { WorkContext } from '../../../run/work-context.js';
import type { VideoRecipe } from '../recipes.js';
import { pictureOf, seekPoint, writeScaled } from './picture-filters.js';
import { lengthArgs, type Span, seekArgs, spanOf, withClipNote } from './span.js';
import { type Recording, withRecording } from './with-recording.js';

const MP4 = 'video/mp4';
const OUTPUT = 'output';
const MUXER = args`-movflags +faststart -f mp4`;
/** Without `cpu-independent`, x264's AVX-512 rate control reads stale memory, and one input gives varying bytes. */
const ENCODER = args`libx264 -preset veryfast -x264-params cpu-independent=1`;
const MAX_PIXELS = 1920 * 1080;
const MAX_FPS = 30;
/** Models look at few frames a second, so under a tight limit motion is given up before detail. */
const FRUGAL_FPS = 5;
/** What H.264 needs for a clear picture. */
const BITS_PER_PIXEL = 0.08;
const MIN_BITS_PER_SECOND = 24_000;
const ATTEMPTS = 4;

interface Written {
  seconds: number;
  description: string;
}

/** An MP4 within the model's limit: the same picture in a new container where that is enough. */
export async function convertVideo(
  input: Payload,
  recipe: VideoRecipe,
  ffmpeg: Ffmpeg,
  context: WorkContext,
): Promise<Converted> {
  const { facts, types } = recipe;
  if (!types.includes(MP4)) {
    throw new GatewayError('unsupported_media', `Video cannot be converted to ${types.join(' or ')}. Send it as that.`);
  }
  const maxBytes = Math.min(recipe.maxBytes, ffmpeg.options.maxMemoryBytes);
  return withRecording(ffmpeg, input, facts, context, async (recording) => {
    const span = spanOf(recipe.clip, recording.seconds);
    const length = lengthArgs(span, ffmpeg.options.maxSeconds);
    const copied = span.whole && input.size <= maxBytes ? await remux(recording, length, maxBytes) : undefined;
    const { seconds, description } = copied ?? (await compress(recording, span, length, maxBytes));
    ffmpeg.refuseIfTooLong(seconds);
    const bytes = await recording.workspace.read(OUTPUT);
    const piece: FilePiece = {
      type: 'file',
      mime: MP4,
      bytes,
      seconds: seconds > span.seconds + 1 ? seconds : span.seconds,
    };
    const result = `sent as ${description} (${formatBytes(bytes.length)})`;
    const step =
      input.size > maxBytes
        ? {
            action: 'compress',
            reason: `${formatBytes(input.size)} is over the limit of ${formatBytes(maxBytes)}; ${result}`,
          }
        : {
            action: 'transcode',
            reason: types.includes(facts.mime) ? result : `${facts.mime} ${result}`,
          };
    return withClipNote(span, { pieces: [piece], steps: [step] });
  });
}

async function remux(recording: Recording, length: string[], maxBytes: number): Promise<Written | undefined> {
  const { sound, workspace } = recording;
  const { codec, stream } = pictureOf(recording);
  // AVI does not record the order in which frames are shown.
  if (!['h264', 'hevc'].includes(codec) || recording.mime === 'video/x-msvideo') return undefined;
  const tag = codec === 'hevc' ? args`-tag:v hvc1` : [];
  const audio = sound ? args`-map ${`0:${sound.stream}`} -c:a ${sound.codec === 'aac' ? 'copy' : 'aac'}` : [];
  const options = args`-map ${`0:${stream}`} -c:v copy ${tag} ${audio} ${length} ${MUXER}`;
  const seconds = await workspace.attempt([...recording.input(), ...outputArgs(OUTPUT, options)]);
  if (seconds === undefined || (await workspace.size(OUTPUT)) > maxBytes) return undefined;
  return { seconds, description: 'MP4 without re-encoding the picture' };
}

async function compress(recording: Recording, span: Span, length: string[], maxBytes: number): Promise<Written> {
  let bitsPerSecond = (maxBytes * 8 * 0.92) / Math.max(span.seconds, 0.1);
  for (let attempt = 0; attempt < ATTEMPTS && bitsPerSecond >= MIN_BITS_PER_SECOND; attempt++) {
    const written = await encode(recording, span, length, bitsPerSecond, attempt === 0);
    const size = await recording.workspace.size(OUTPUT);
    if (size <= maxBytes) return written;
    bitsPerSecond *= Math.max((0.9 * maxBytes) / size, 0.5);
  }
  const message = `${formatClock(span.seconds)} of video cannot be compressed into the ${formatBytes(maxBytes)} that the model takes. Send a shorter part, or give offsets.`;
  throw new GatewayError('media_too_large', message);
}

async function encode(
  recording: Recording,
  span: Span,
  length: string[],
  bitsPerSecond: number,
  mayAimForQuality: boolean,
): Promise<Written> {
  const { sound, workspace } = recording;
  const picture = pictureOf(recording);
  const soundBits = sound ? Math.round(Math.min(Math.max(bitsPerSecond / 5, 12_000), 96_000)) : 0;
  const pictureBits = Math.round(bitsPerSecond - soundBits);
  const fullPixels = Math.min(picture.width * picture.height, MAX_PIXELS);
  const affordableFps = pictureBits / BITS_PER_PIXEL / fullPixels;
  const fullFps = Math.min(picture.fps ?? MAX_FPS, MAX_FPS);
  const fps = Math.min(fullFps, Math.max(Math.floor(affordableFps), FRUGAL_FPS));
  const pixels = Math.min(fullPixels, pictureBits / BITS_PER_PIXEL / fps);
  const scale = Math.sqrt(pixels / (picture.width * picture.height));
  const even = (side: number): number => Math.max(2 * Math.round((side * scale) / 2), 2);
  const size = { width: even(picture.width), height: even(picture.height) };

  const rate = mayAimForQuality && affordableFps > 2 * fullFps ? args`-crf 23` : args`-b:v ${pictureBits}`;
  const voice = soundBits < 64_000 ? args`-ac 1 -ar 16000` : args`-ac ${Math.min(sound?.channels ?? 1, 2)} -ar 48000`;
  const audio = sound ? args`-map ${`0:${sound.stream}`} -c:a aac -b:a ${soundBits} ${voice}` : [];
  const from = seekPoint(recording, span.start);
  const seconds = await writeScaled(picture, size, (filters) => {
    const options = args`-map ${`0:${picture.stream}`} -vf ${`fps=${fps}:eof_action=pass,${filters}`} -c:v ${ENCODER}
      -pix_fmt yuv420p ${rate} ${audio} ${seekArgs(span.start - from)} ${length} ${MUXER}`;
    return workspace.attempt([
      ...recording.input([...pictureGuard, ...seekArgs(from)]),
      ...outputArgs(OUTPUT, options),
    ]);
  });
  // With nothing to encode, ffmpeg still succeeds and writes a header.
  if (seconds === 0 && span.seconds * fps > 3) throw undecodable();
  return { seconds, description: `H.264 MP4, ${size.width}x${size.height} at ${fps} frames a second` };
}
