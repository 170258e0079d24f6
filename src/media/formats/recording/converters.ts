import type { Converter } from '../../run/converter.js';
import type { Transcriber } from '../../run/transcriber.js';
import { convertAudio } from './convert/audio.js';
import { extractFrames } from './convert/frames.js';
import { convertVideo } from './convert/video.js';
import type { AudioRecipe, FramesRecipe, TranscriptRecipe, VideoRecipe } from './recipes.js';
import { clipSeconds } from './tokens.js';
import { transcribeRecording } from './transcribe/transcribe.js';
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
  run: (input, recipe, { ffmpeg }, context) => extractFrames(input, recipe, ffmpeg, context),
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
    const transcript = await transcribeRecording(input, { ...recipe, options: {} }, transcriber, ffmpeg, context);
    return transcriptPieces(transcript, { mask: settings.maskTranscripts });
  },
};
