import { BytesPayload, type Payload } from '../../../../core/payload.js';
import type { ChildRunner } from '../../../run/child-task.js';
import type { Ffmpeg } from '../../../run/ffmpeg/ffmpeg.js';
import { args, outputArgs, pictureInputArgs } from '../../../run/ffmpeg/workspace.js';
import type { WorkContext } from '../../../run/work-context.js';
import type { ImageTraits } from '../facts.js';

/** How ffmpeg is to open one type of picture. */
export interface Decoding {
  demuxer: string;
  options?: string[];
  /** Whether any error that ffmpeg prints is a failure, though it goes on and writes a picture. */
  isStrict?: boolean;
}

const [INPUT, OUTPUT] = ['picture', 'decoded'];
/** With little compression, since it is read again at once. The encoder keeps 16 bits and alpha where there are any. */
export const TO_PNG = args`-frames:v 1 -c:v png -compression_level 1 -f image2pipe`;
const DEEP_SAMPLES = /^(gray|ya|gbra?p|yuva?\d+p)(1\d|f32|9)|^(rgb48|rgba64|bayer|xyz)/;

/** What ffmpeg writes for a picture, by the first of `outputs` that works. Undefined if it cannot decode it. */
export function decodeWithFfmpeg(
  input: Payload,
  { demuxer, options, isStrict }: Decoding,
  outputs: string[][],
  ffmpeg: Ffmpeg,
  context: WorkContext,
): Promise<Payload | undefined> {
  return ffmpeg.open(input, INPUT, context, async ({ workspace }) => {
    for (const output of outputs) {
      const command = [...pictureInputArgs(INPUT, demuxer, options), ...outputArgs(OUTPUT, output)];
      const isClean = isStrict
        ? (await workspace.describe(['-v', 'error', ...command])).trim() === ''
        : (await workspace.attempt(command)) !== undefined;
      if (isClean && (await workspace.size(OUTPUT)) > 0) return new BytesPayload(await workspace.read(OUTPUT));
    }
    return undefined;
  });
}

/** The size of a picture as ffmpeg decodes it, or undefined if it cannot. */
export async function inspectWithFfmpeg(
  input: Payload,
  { demuxer, options }: Decoding,
  { askFfmpeg }: ChildRunner,
): Promise<ImageTraits | undefined> {
  const file = `${INPUT}-${demuxer}`;
  const traits = await askFfmpeg?.(input, file, async (workspace) => {
    const opening = pictureInputArgs(file, demuxer, options);
    const stream = /^ {2,4}Stream #0:0.*?: Video: \w+.*?, (\w+)(.*?), ([1-9]\d*)x(\d+)/m.exec(
      await workspace.describe(opening),
    );
    if (!stream || (await workspace.attempt([...opening, ...args`-frames:v 1 -f null -`])) === undefined) return null;
    const [, samples = '', colours = '', width, height] = stream;
    const hdr = colours.includes('smpte2084') ? 'pq' : colours.includes('arib-std-b67') ? 'hlg' : undefined;
    return { width: Number(width), height: Number(height), unusualSamples: DEEP_SAMPLES.test(samples), hdr } as const;
  });
  return traits ?? undefined;
}
