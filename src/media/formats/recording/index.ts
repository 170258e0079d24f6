import { formatClock } from '../../../core/units.js';
import { conversion } from '../../run/converter.js';
import type { Format } from '../format.js';
import { pastLimit } from '../part-plan.js';
import { EXTRACT_FRAMES } from './converters.js';
import type { AudioFacts, RecordingFacts, VideoFacts } from './facts.js';
import { RECORDING_DETECTORS } from './inspect/detectors.js';
import { planRecording } from './plan.js';
import { recordingTokens } from './tokens.js';
import { RECORDING_TYPES } from './types.js';

const audio = (mime: string): Omit<AudioFacts, 'bytes'> => ({ kind: 'audio', mime, seconds: 30 });
const video = (mime: string): Omit<VideoFacts, 'bytes'> => ({ kind: 'video', mime, seconds: 30, sound: true });

/** Audio and video. They are one format, since many containers hold either. */
export const recordingFormat: Format<RecordingFacts> = {
  types: RECORDING_TYPES,
  detectors: RECORDING_DETECTORS,
  exceeds: ({ seconds = 0 }, { maxSeconds }) =>
    seconds > maxSeconds ? pastLimit(`runs ${formatClock(seconds)}`, formatClock(maxSeconds)) : undefined,
  plan: planRecording,
  tokens: recordingTokens,
  async preview(facts, previewer) {
    if (facts.kind === 'audio') {
      const original = await previewer.original();
      return original ? { audio: original } : undefined;
    }
    const frames = conversion(EXTRACT_FRAMES, { facts, clip: {}, fps: 1, pictures: previewer.pictures });
    return { images: await previewer.imagesFrom(frames), truncated: true };
  },
  examples: {
    mp3: audio('audio/mpeg'),
    wav: audio('audio/wav'),
    m4a: audio('audio/mp4'),
    ogg: audio('audio/ogg'),
    flac: audio('audio/flac'),
    amr: audio('audio/amr'),
    pcm: audio('audio/pcm'),
    mp4: video('video/mp4'),
    mov: video('video/quicktime'),
    webm: video('video/webm'),
    mkv: video('video/x-matroska'),
    avi: video('video/x-msvideo'),
  },
};
