import { args, inputArgs, outputArgs, undecodable, type Workspace } from '../../../run/ffmpeg/workspace.js';
import type { RecordingFacts } from '../facts.js';

export interface SoundTrack {
  /** For `-map`, after the number of the input. */
  stream: string;
  codec: string;
  sampleRate: number;
  channels: number;
}

export interface PictureTrack {
  stream: string;
  codec: string;
  /** Upright, in square pixels. */
  width: number;
  height: number;
  fps?: number;
  hdr: boolean;
}

export interface Tracks {
  seconds: number;
  sound?: SoundTrack;
  picture?: PictureTrack;
}

/** Raw samples have no header to say what they are. */
export const rawArgs = (sampleRate: number, channels: number, format = 's16le'): string[] =>
  args`-f ${format} -ar ${sampleRate} -ac ${channels}`;

/** The tracks of `file`: from the facts where they tell enough, and otherwise from ffmpeg. */
export async function tracksOf(workspace: Workspace, file: string, facts: RecordingFacts): Promise<Tracks> {
  if (facts.kind === 'audio') {
    const { seconds, codec, sampleRate, channels } = facts;
    if (seconds && codec && sampleRate && channels) {
      return { seconds, sound: { stream: 'a:0', codec, sampleRate, channels } };
    }
  }
  const log = await workspace.describe(inputArgs(file));
  const { sound, picture } = mainTracks(log, facts.kind === 'video');
  if (!sound && !picture) throw undecodable();
  const maps = [sound, picture].flatMap((track) => (track ? ['-map', `0:${track.stream}`] : []));
  const seconds =
    facts.seconds ??
    statedSeconds(log) ??
    (await workspace.run([...inputArgs(file), ...outputArgs('-', args`${maps} -c copy -f null`)]));
  return { seconds, sound, picture };
}

/** Each stream's part of what ffmpeg says of a file. */
export const streamsIn = (log: string): { line: string; details: string }[] =>
  log
    .split(/^ {2,4}Stream #0:/m)
    .slice(1)
    .map((details) => ({ details, line: (details.split('\n', 1)[0] as string).slice(0, 500) }));

export function mainTracks(log: string, withPicture: boolean): Omit<Tracks, 'seconds'> {
  return {
    sound: preferred(log, 'Audio', soundTrack),
    picture: withPicture ? preferred(log, 'Video', pictureTrack) : undefined,
  };
}

export function statedSeconds(log: string): number | undefined {
  const clock = /^ {2}Duration: (\d+):(\d+):([\d.]+)/m.exec(log);
  if (!clock || log.includes('Estimating duration from bitrate')) return undefined;
  return clock.slice(1).reduce((total, part) => total * 60 + Number(part), 0) || undefined;
}

/** The default stream of a kind, or else the first. Cover art is none. */
function preferred<Track>(
  log: string,
  kind: string,
  parse: (line: string, details: string) => Track | undefined,
): Track | undefined {
  return streamsIn(log)
    .filter(({ line }) => line.includes(`: ${kind}: `) && !/\(attached pic\)|: none\b/.test(line))
    .sort((a, b) => Number(b.line.includes('(default)')) - Number(a.line.includes('(default)')))
    .map(({ line, details }) => parse(line, details))
    .find(Boolean);
}

function soundTrack(line: string): SoundTrack | undefined {
  const [, stream, codec, rate, layout] = /^(\d+).*?: Audio: (\w+).*?, (\d+) Hz, ([^,]+)/.exec(line) ?? [];
  if (!stream || !codec || !layout) return undefined;
  const [front = 0, low = 0] = layout.split('.').map((part) => Number.parseInt(part, 10));
  return { stream, codec, sampleRate: Number(rate), channels: layout === 'mono' ? 1 : front + low || 2 };
}

function pictureTrack(line: string, details: string): PictureTrack | undefined {
  const [, stream, codec, across, down] = /^(\d+).*?: Video: (\w+).*?, ([1-9]\d*)x(\d+)/.exec(line) ?? [];
  if (!stream || !codec) return undefined;
  // The container's pixel shape comes last and overrides the codec's.
  const [, wide = 1, tall = 1] = [...line.matchAll(/SAR ([1-9]\d*):([1-9]\d*)/g)].at(-1) ?? [];
  const stored = [Math.max(Math.round((Number(across) * Number(wide)) / Number(tall)), 1), Number(down)];
  const turned = /rotation of -?(?:90|270)\./.test(details);
  const [width, height] = (turned ? stored.reverse() : stored) as [number, number];
  const fps = Number(/, ([\d.]+) fps/.exec(line)?.[1]) || undefined;
  return { stream, codec, width, height, fps, hdr: /smpte2084|arib-std-b67/.test(line) };
}
