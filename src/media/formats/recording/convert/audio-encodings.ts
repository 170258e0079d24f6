import { args } from '../../../run/ffmpeg/workspace.js';
import type { SoundTrack } from './probe.js';

/** One way to write a soundtrack. */
export interface Encoding {
  mime: string;
  options: string[];
  /** An estimate that leaves room for the container. */
  bytesPerSecond: number;
  /** For a step's reason. */
  description: string;
}

interface Format {
  mime: string;
  muxer: string[];
  encoder: string[];
  /** The codecs that it takes without re-encoding. */
  holds: string[];
}

const OPUS = args`libopus -vbr constrained -compression_level 5`;
const MP3 = args`libmp3lame -compression_level 7`;
/** In order of how widely providers read them. */
const LOSSY: Format[] = [
  { mime: 'audio/mpeg', muxer: args`mp3 -id3v2_version 0`, encoder: MP3, holds: ['mp3'] },
  { mime: 'audio/mp4', muxer: args`ipod -movflags +faststart`, encoder: ['aac'], holds: ['aac'] },
  { mime: 'audio/ogg', muxer: ['ogg'], encoder: OPUS, holds: ['opus', 'vorbis'] },
  { mime: 'audio/webm', muxer: ['webm'], encoder: OPUS, holds: ['opus', 'vorbis'] },
  { mime: 'audio/aac', muxer: ['adts'], encoder: ['aac'], holds: ['aac'] },
];
const LOSSLESS: Format[] = [
  { mime: 'audio/flac', muxer: ['flac'], encoder: args`flac -sample_fmt s16`, holds: ['flac'] },
  { mime: 'audio/wav', muxer: ['wav'], encoder: ['pcm_s16le'], holds: [] },
  { mime: 'audio/aiff', muxer: ['aiff'], encoder: ['pcm_s16be'], holds: [] },
];
const KILOBITS = [128, 112, 96, 80, 64, 56, 48, 40, 32, 24, 16, 8];
const LOWER_RATES = [32_000, 24_000, 16_000, 12_000, 8000];
/** Under this, Opus keeps speech far clearer than the others. */
const OPUS_FIRST_KILOBITS = 24;

const among = (formats: Format[], types: string[]): Format[] => formats.filter(({ mime }) => types.includes(mime));

/** The same samples in another container. */
export function copyEncoding({ codec }: SoundTrack, types: string[]): Encoding | undefined {
  const format = among([...LOSSY, ...LOSSLESS], types).find(({ holds }) => holds.includes(codec));
  if (!format) return undefined;
  const options = args`-c:a copy -f ${format.muxer}`;
  return { mime: format.mime, options, bytesPerSecond: 0, description: `${format.mime} without re-encoding` };
}

/** From the most faithful to the smallest. */
export function encodings(sound: SoundTrack, types: string[]): Encoding[] {
  const channels = Math.min(sound.channels, 2);
  const lossless = (rate: number, count: number): Encoding[] =>
    among(LOSSLESS, types).map((format) => encodeLossless(format, rate, count));
  const lossy = KILOBITS.filter((kilobits) => kilobits <= 64 * channels).flatMap((kilobits) => {
    const formats = among(LOSSY, types);
    if (kilobits <= OPUS_FIRST_KILOBITS)
      formats.sort((a, b) => Number(b.encoder === OPUS) - Number(a.encoder === OPUS));
    return formats.map((format) => encodeLossy(format, kilobits, kilobits > 64 ? channels : 1));
  });
  const full = lossless(sound.sampleRate, channels);
  const reduced = [sound.sampleRate, ...LOWER_RATES.filter((rate) => rate < sound.sampleRate)].flatMap((rate) =>
    lossless(rate, 1),
  );
  return /^(?:pcm|flac|alac)/.test(sound.codec) ? [...full, ...lossy, ...reduced] : [...lossy, ...full, ...reduced];
}

/** Mono, and as good as a speech model can use. */
export function speechEncoding(sampleRate: number, types: string[]): Encoding | undefined {
  const [lossy] = among(LOSSY, types);
  if (lossy) return encodeLossy(lossy, 32, 1);
  const [lossless] = among(LOSSLESS, types);
  return lossless && encodeLossless(lossless, sampleRate, 1);
}

function encodeLossy({ mime, muxer, encoder }: Format, kilobits: number, channels: number): Encoding {
  const rate = kilobits > 56 ? 48_000 : kilobits > 32 ? 24_000 : kilobits > 8 ? 16_000 : 8000;
  return {
    mime,
    options: args`-c:a ${encoder} -b:a ${kilobits * 1000} -ar ${rate} -ac ${channels} -f ${muxer}`,
    bytesPerSecond: kilobits * 125 * (encoder === MP3 ? 1 : 1.1),
    description: `${mime} at ${kilobits} kbit/s`,
  };
}

function encodeLossless({ mime, muxer, encoder }: Format, rate: number, channels: number): Encoding {
  return {
    mime,
    options: args`-c:a ${encoder} -ar ${rate} -ac ${channels} -f ${muxer}`,
    bytesPerSecond: rate * channels * 2,
    description: `${mime} at ${rate} Hz, ${channels === 1 ? 'mono' : 'stereo'}`,
  };
}
