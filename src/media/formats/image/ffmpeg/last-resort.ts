import { GatewayError } from '../../../../core/errors.js';
import type { Payload } from '../../../../core/payload.js';
import type { ChildTask } from '../../../run/child-task.js';
import type { Converter, ConverterTools } from '../../../run/converter.js';
import { withoutFfmpeg } from '../../../run/ffmpeg/process.js';
import { args } from '../../../run/ffmpeg/workspace.js';
import type { Converted } from '../../../run/piece.js';
import type { WorkContext } from '../../../run/work-context.js';
import type { Detector } from '../../format.js';
import { TruncatedFile } from '../../reader.js';
import type { convertDecoded } from '../convert/convert.js';
import { type ImageFacts, imageFacts } from '../facts.js';
import { type ImageRecipe, MAX_DECODED_FRAMES } from '../recipes.js';
import { type Decoding, decodeWithFfmpeg, inspectWithFfmpeg, TO_PNG } from './decode.js';

export const CONVERT_DECODED: ChildTask<typeof convertDecoded> = {
  name: 'convertDecoded',
  module: new URL('../convert/convert.js', import.meta.url),
};

const DEMUXERS: Readonly<Record<string, string>> = {
  'image/jpeg': 'jpeg_pipe',
  'image/png': 'png_pipe',
  'image/gif': 'gif',
  'image/webp': 'webp_pipe',
  'image/avif': 'mov',
  'image/tiff': 'tiff_pipe',
  'image/bmp': 'bmp_pipe',
};
/** The animations of which sharp reads one frame at most. */
const ANIMATION_DEMUXERS: Readonly<Record<string, string>> = { 'image/png': 'apng', 'image/avif': 'mov' };

const toGif = (source: string): string[] =>
  args`-filter_complex ${`${source}scale='min(iw,1600)':-1,split[a][b];[a]palettegen=stats_mode=single[p];[b][p]paletteuse=new=1:dither=none`}
    -frames:v ${MAX_DECODED_FRAMES} -gifflags 0 -f gif`;

const isDamage = (error: unknown): error is GatewayError =>
  error instanceof GatewayError && error.code === 'invalid_media';

/** Undefined if ffmpeg cannot decode it. */
export async function convertWithFfmpeg(
  input: Payload,
  decoding: Decoding,
  recipe: ImageRecipe,
  { ffmpeg, pool }: ConverterTools,
  context: WorkContext,
  outputs = [TO_PNG],
): Promise<Converted | undefined> {
  const decoded = await decodeWithFfmpeg(input, decoding, outputs, ffmpeg, context);
  return decoded && pool.run(CONVERT_DECODED, decoded, recipe, context);
}

/** A converter that leaves to ffmpeg what it cannot decode itself. */
export function withFfmpegBehind(converter: Converter<ImageRecipe>): Converter<ImageRecipe> {
  return {
    ...converter,
    async run(input, recipe, tools, context) {
      const { mime, animated, pages } = recipe.facts;
      const attempt = async (demuxer: string | undefined, outputs?: string[][]): Promise<Converted | undefined> =>
        demuxer
          ? convertWithFfmpeg(input, { demuxer, isStrict: true }, recipe, tools, context, outputs).catch(withoutFfmpeg)
          : undefined;
      // An AVIF keeps its alpha in a second track.
      const frames =
        animated && (await attempt(ANIMATION_DEMUXERS[mime], [toGif('[0:v:0][0:v:1]alphamerge,'), toGif('[0:v:0]')]));
      if (frames) return frames;
      return converter.run(input, recipe, tools, context).catch(async (error: unknown) => {
        const converted = isDamage(error) && (await attempt(DEMUXERS[mime]));
        if (!converted) throw error;
        const rest = pages > 1 ? `, and only the first of its ${pages} pictures is included` : '';
        const reason = `it could be decoded only leniently, so it may be damaged${rest}`;
        return {
          pieces: [...converted.pieces, { type: 'text', text: `[About this image: ${reason}.]` }],
          steps: [...converted.steps, { action: pages > 1 ? 'omit' : 'note', reason }],
        };
      });
    },
  };
}

/** A detector that calls a picture corrupt only if ffmpeg cannot decode it either. One that is cut short stays refused. */
export function askingFfmpeg(mime: string, detector: Detector<ImageFacts>): Detector<ImageFacts> {
  return {
    ...detector,
    inspect: (file, runInChild) =>
      detector.inspect(file, runInChild).catch(async (error: unknown) => {
        if (!isDamage(error) || error instanceof TruncatedFile) throw error;
        const decoding = { demuxer: DEMUXERS[mime] as string };
        const traits = await inspectWithFfmpeg(file.payload, decoding, runInChild).catch(withoutFfmpeg);
        if (!traits) throw error;
        return { ...imageFacts(file.reader, mime, { ...traits, metadata: true }), isIrregular: true };
      }),
  };
}
