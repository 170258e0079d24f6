import { GatewayError } from '../../../../core/errors.js';
import { undecodable } from '../../../run/ffmpeg/workspace.js';
import type { PictureTrack } from './probe.js';
import type { Recording } from './with-recording.js';

const TONE_MAP =
  'zscale=t=linear:npl=203,format=gbrpf32le,zscale=p=bt709,tonemap=mobius:desat=0,zscale=t=bt709:m=bt709:r=tv,format=yuv444p';
/** These have no index, so a seek can land after the key frame that it needs. */
const UNINDEXED = ['video/mp2t', 'video/mpeg'];
const RUN_UP_SECONDS = 12;

export function pictureOf({ picture }: Recording): PictureTrack {
  if (picture) return picture;
  throw new GatewayError('unsupported_media', 'The recording has sound and no picture. Send it as MP3 or WAV.');
}

/** Where to start decoding in order to have a picture at `time`. */
export const seekPoint = ({ mime }: Recording, time: number): number =>
  UNINDEXED.includes(mime) ? Math.max(time - RUN_UP_SECONDS, 0) : time;

/**
 * Calls `write` with the filters that give standard-range pictures of this size in square pixels.
 * ffmpeg turns them upright itself. Not every build can map HDR tones, so that is tried first and then left out.
 */
export async function writeScaled(
  { hdr }: PictureTrack,
  { width, height }: { width: number; height: number },
  write: (filters: string) => Promise<number | undefined>,
): Promise<number> {
  const scale = `scale=${width}:${height}:flags=bicubic+accurate_rnd+bitexact,setsar=1`;
  const seconds = (hdr ? await write(`${scale},${TONE_MAP}`) : undefined) ?? (await write(scale));
  if (seconds === undefined) throw undecodable();
  return seconds;
}
