import { mapConcurrently } from '../../../../core/concurrency.js';
import { GatewayError } from '../../../../core/errors.js';
import { type MemoryLease, UNCOUNTED } from '../../../../core/memory-lease.js';
import { BytesPayload, type Payload } from '../../../../core/payload.js';
import type { Transcript, TranscriptionOptions } from '../../../../core/transcript.js';
import { KB } from '../../../../core/units.js';
import { throwFolderFault } from '../../../../storage/temporary/temporary-folder.js';
import type { Ffmpeg } from '../../../run/ffmpeg/ffmpeg.js';
import { args, inputArgs, outputArgs, undecodable } from '../../../run/ffmpeg/workspace.js';
import type { Transcriber } from '../../../run/transcriber.js';
import type { WorkContext } from '../../../run/work-context.js';
import { speechEncoding } from '../convert/audio-encodings.js';
import { rawArgs } from '../convert/probe.js';
import { lengthArgs, seekArgs, spanOf } from '../convert/span.js';
import { wrapAsWav } from '../convert/wav.js';
import { type Recording, withRecording } from '../convert/with-recording.js';
import type { RecordingFacts } from '../facts.js';
import type { Clip } from '../recipes.js';
import { hasSeparateChannels } from './channels.js';
import { BYTES_PER_SECOND, cutAtPauses, SAMPLE_RATE } from './cuts.js';

export interface TranscriptionRequest {
  facts: RecordingFacts;
  clip: Clip;
  options: TranscriptionOptions;
}

/** What one call to the transcriber gets. */
interface Excerpt {
  /** In the original recording. */
  start: number;
  seconds: number;
  mime: string;
  load(): Promise<Payload>;
}

const PARALLEL_CALLS = 3;
const SAMPLES = 'speech.pcm';
/** What an encoder adds to a piece: headers, and silence to fill its frames. */
const HEADER_BYTES = 10 * KB;
const PADDING_SECONDS = 0.25;

/** Times count from the start of the recording, whatever the clip. A video with no sound gives zero seconds. */
export async function transcribeRecording(
  input: Payload,
  request: TranscriptionRequest,
  transcriber: Transcriber,
  ffmpeg: Ffmpeg,
  context: WorkContext,
): Promise<Transcript> {
  const { facts, clip, options } = request;
  const { signal, memory } = context;
  if (facts.kind === 'video' && !facts.sound) return { segments: [], seconds: 0 };
  ffmpeg.refuseIfTooLong(facts.seconds);
  const ready = await withoutFfmpeg(input, request, transcriber, memory);
  if (ready) return transcribeAll([ready], options, transcriber, signal);
  return withRecording(ffmpeg, input, facts, context, async (recording) => {
    const excerpts = await cutUp(recording, clip, transcriber, ffmpeg, memory);
    recording.release();
    return transcribeAll(excerpts, options, transcriber, signal);
  });
}

/** A transcript for each side of a call that was recorded with one on each channel. Undefined for any other recording. */
export async function transcribeChannels(
  input: Payload,
  { facts, clip, options }: TranscriptionRequest,
  transcriber: Transcriber,
  ffmpeg: Ffmpeg,
  context: WorkContext,
): Promise<Transcript[] | undefined> {
  if (facts.kind === 'audio' ? (facts.channels ?? 2) !== 2 : !facts.sound) return undefined;
  return withRecording(ffmpeg, input, facts, context, async (recording) => {
    if (!(await hasSeparateChannels(recording, clip))) return undefined;
    const sides: Excerpt[][] = [];
    for (const channel of [0, 1])
      sides.push(await cutUp(recording, clip, transcriber, ffmpeg, context.memory, channel));
    recording.release();
    const transcripts: Transcript[] = [];
    for (const excerpts of sides) transcripts.push(await transcribeAll(excerpts, options, transcriber, context.signal));
    return transcripts;
  });
}

async function withoutFfmpeg(
  input: Payload,
  { facts, clip }: TranscriptionRequest,
  { limits }: Transcriber,
  memory: MemoryLease,
): Promise<Excerpt | undefined> {
  if (!facts.seconds) return undefined;
  const span = spanOf(clip, facts.seconds);
  const { start, seconds } = span;
  if (facts.kind !== 'audio' || seconds > limits.maxSeconds) return undefined;
  if (span.whole && limits.types.includes(facts.mime) && input.size <= limits.maxBytes) {
    return { start, seconds, mime: facts.mime, load: async () => input };
  }
  const wav = await wrapAsWav(input, facts, span, limits, memory);
  return wav && { start, seconds, mime: wav.mime, load: async () => new BytesPayload(wav.bytes) };
}

async function cutUp(
  recording: Recording,
  clip: Clip,
  { id, limits }: Transcriber,
  ffmpeg: Ffmpeg,
  memory: MemoryLease,
  /** Without one, all are mixed. */
  channel?: number,
): Promise<Excerpt[]> {
  const { sound, workspace } = recording;
  const span = spanOf(clip, recording.seconds);
  if (!sound) return [];
  const encoding = speechEncoding(SAMPLE_RATE, limits.types);
  const room = encoding ? (limits.maxBytes - HEADER_BYTES) / encoding.bytesPerSecond : 0;
  const maxSeconds = Math.min(limits.maxSeconds, room) - PADDING_SECONDS;
  if (!encoding || maxSeconds < 1) {
    throw new GatewayError('unsupported_media', `Audio cannot be converted to a form that ${id} takes. Use another.`);
  }
  // Gaps in the soundtrack are filled with silence, so that a sample's place is its time.
  const raw = rawArgs(SAMPLE_RATE, 1);
  const filters = `${channel === undefined ? '' : `pan=mono|c0=c${channel},`}aresample=async=1:first_pts=0`;
  const decode = args`-map ${`0:${sound.stream}`} -af ${filters}
    ${lengthArgs(span, ffmpeg.options.maxSeconds)} ${raw}`;
  await workspace.run([...recording.input(seekArgs(span.start)), ...outputArgs(SAMPLES, decode)]);
  const total = (await workspace.size(SAMPLES)) / BYTES_PER_SECOND;
  ffmpeg.refuseIfTooLong(total);
  if (total === 0 && span.whole) throw undecodable();
  if (total === 0) return [];

  const excerpts: Excerpt[] = [];
  let largest = 0;
  const cuts = await cutAtPauses(workspace.path(SAMPLES), total, maxSeconds).catch(throwFolderFault);
  for (const { start, seconds } of cuts) {
    const file = `piece-${channel ?? 0}-${excerpts.length}`;
    const source = inputArgs(SAMPLES, args`${raw} ${seekArgs(start)} -t ${seconds}`);
    await workspace.run([...source, ...outputArgs(file, encoding.options)]);
    largest = Math.max(largest, await workspace.size(file));
    const load = async (): Promise<Payload> => new BytesPayload(await workspace.read(file, UNCOUNTED));
    excerpts.push({ start: span.start + start, seconds, mime: encoding.mime, load });
  }
  // Only the pieces that are being sent are in memory, so they are counted here and not one by one.
  memory.take(largest * Math.min(excerpts.length, PARALLEL_CALLS));
  return excerpts;
}

async function transcribeAll(
  excerpts: Excerpt[],
  options: TranscriptionOptions,
  transcriber: Transcriber,
  signal: AbortSignal,
): Promise<Transcript> {
  // One failure makes the other calls useless.
  const siblings = new AbortController();
  const either = AbortSignal.any([signal, siblings.signal]);
  const parts = await mapConcurrently(excerpts, PARALLEL_CALLS, async ({ start, seconds, mime, load }) => {
    const { segments, language } = await transcriber.transcribe(
      { payload: await load(), mime, seconds },
      options,
      either,
    );
    const place = (time: number): number => toMilliseconds(start + Math.min(Math.max(time, 0), seconds));
    return {
      language,
      segments: segments.map(({ start, end, text }) => ({ start: place(start), end: place(end), text })),
    };
  }).catch((error: unknown) => {
    siblings.abort();
    throw error;
  });
  return {
    segments: parts.flatMap(({ segments }) => segments),
    language: parts.find(({ language, segments }) => language && segments.length > 0)?.language,
    seconds: toMilliseconds(excerpts.reduce((sum, { seconds }) => sum + seconds, 0)),
  };
}

const toMilliseconds = (seconds: number): number => Math.round(seconds * 1000) / 1000;
