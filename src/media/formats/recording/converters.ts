import type { Converter } from '../../run/converter.js';
import { withoutFfmpeg } from '../../run/ffmpeg/process.js';
import type { Transcriber } from '../../run/transcriber.js';
import { convertAudio } from './convert/audio.js';
import { extractFrames } from './convert/frames.js';
import { readOtherTracks } from './convert/other-tracks.js';
import { convertVideo } from './convert/video.js';
import type { AudioRecipe, FramesRecipe, TranscriptRecipe, VideoRecipe } from './recipes.js';
import { clipSeconds } from './tokens.js';
import { transcribeChannels, transcribeRecording } from './transcribe/transcribe.js';
import { transcriptPieces } from './transcribe/transcript-text.js';

const TOKENS_PER_SPOKEN_SECOND = 4;

export const CONVERT_AUDIO: Converter<AudioRecipe> = {
  name: 'convertAudio',
  produces: 'transcoded',
  run: (input, recipe, { ffmpeg }, context) => convertAudio(input, recipe, ffmpeg, context),
};

export const CONVERT_VIDEO: Converter<VideoRecipe> = {
  name: 'convertVideo',
  produces: 'transcoded',
  run: (input, recipe, { ffmpeg }, context) => convertVideo(input, recipe, ffmpeg, context),
};

export const EXTRACT_FRAMES: Converter<FramesRecipe> = {
  name: 'extractFrames',
  produces: 'frames',
  run: (input, recipe, tools, context) => extractFrames(input, recipe, tools, context),
};

/** For where the tracks are not opened. */
export const UNOPENED_TRACKS = {
  step: { action: 'omit', reason: 'any subtitles, and further tracks of picture or sound, may not reach the model' },
  text: '[Any subtitles and further tracks of the recording are not included.]',
};

export const READ_OTHER_TRACKS: Converter<TranscriptRecipe> = {
  name: 'readOtherTracks',
  produces: 'subtitles',
  async run(input, recipe, { ffmpeg }, context) {
    const { step, text } = UNOPENED_TRACKS;
    return (
      (await readOtherTracks(input, recipe, ffmpeg, context).catch(withoutFfmpeg)) ?? {
        pieces: [{ type: 'text', text }],
        steps: [step],
      }
    );
  },
};

export const TRANSCRIBE: Converter<TranscriptRecipe> = {
  name: 'transcribe',
  produces: 'transcript',
  dependsOn: ({ secondModels, settings }) => [secondModels.transcriber?.id, settings.maskTranscripts],
  estimate: ({ facts, clip }) => ({
    action: 'transcribe',
    tokens: Math.ceil(clipSeconds(facts.seconds, clip) * TOKENS_PER_SPOKEN_SECOND),
  }),
  async run(input, recipe, { ffmpeg, secondModels, settings }, context) {
    const transcriber = secondModels.transcriber as Transcriber;
    const work = [input, { ...recipe, options: {} }, transcriber, ffmpeg, context] as const;
    const sides = (await transcribeChannels(...work).catch(withoutFfmpeg)) ?? [await transcribeRecording(...work)];
    return transcriptPieces(sides, { mask: settings.maskTranscripts });
  },
};
