import type { Payload } from '../../../../core/payload.js';
import type { Ffmpeg, FfmpegTurn } from '../../../run/ffmpeg/ffmpeg.js';
import { inputArgs } from '../../../run/ffmpeg/workspace.js';
import type { WorkContext } from '../../../run/work-context.js';
import { extensionIn } from '../../file-types.js';
import type { RecordingFacts } from '../facts.js';
import { RECORDING_TYPES } from '../types.js';
import { rawArgs, type Tracks, tracksOf } from './probe.js';

const RAW_FORMATS: Readonly<Record<string, string>> = {
  'audio/pcm': 's16le',
  'audio/pcmu': 'mulaw',
  'audio/pcma': 'alaw',
};

/** A recording on disk, with the right to run ffmpeg on it. */
export interface Recording extends Tracks, FfmpegTurn {
  mime: string;
  /** The arguments that open it. */
  input(options?: string[]): string[];
}

/** Hands the recording to ffmpeg and finds its tracks, for as long as `work` takes. */
export async function withRecording<Result>(
  ffmpeg: Ffmpeg,
  input: Payload,
  facts: RecordingFacts,
  context: WorkContext,
  work: (recording: Recording) => Promise<Result>,
): Promise<Result> {
  ffmpeg.refuseIfTooLong(facts.seconds);
  const file = `input.${extensionIn(RECORDING_TYPES, facts.mime)}`;
  return ffmpeg.open(input, file, context, async (turn) => {
    const tracks = await tracksOf(turn.workspace, file, facts);
    ffmpeg.refuseIfTooLong(tracks.seconds);
    const { sound } = tracks;
    const format = RAW_FORMATS[facts.mime];
    const raw = format && sound ? rawArgs(sound.sampleRate, sound.channels, format) : [];
    const opening = (options: string[] = []): string[] => inputArgs(file, [...raw, ...options]);
    return work({ ...tracks, ...turn, mime: facts.mime, input: opening });
  });
}
