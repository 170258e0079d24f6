import { longSide } from '../../capacity/image-size.js';
import type { ChildTask } from '../../run/child-task.js';
import type { Converter } from '../../run/converter.js';
import { withoutFfmpeg } from '../../run/ffmpeg/process.js';
import { args } from '../../run/ffmpeg/workspace.js';
import type { Format } from '../format.js';
import { type ImageFacts, imageFacts } from '../image/facts.js';
import { decodeWithFfmpeg, TO_PNG } from '../image/ffmpeg/decode.js';
import { exampleImage, imageRules } from '../image/image-rules.js';
import type { ImageRecipe } from '../image/recipes.js';
import type { convertDeveloped, convertEmbedded, inspectRaw } from './convert.js';
import { isCameraRaw } from './detect.js';
import { USABLE_SIDE, unreadableRaw } from './refusal.js';

const MIME = 'image/x-camera-raw';
/** A preview this large, or half as large as the photo, is better than our own developing. */
const GOOD_SIDE = 1000;

const module = new URL('./convert.js', import.meta.url);
const INSPECT: ChildTask<typeof inspectRaw> = { name: 'inspectRaw', module };
const EMBEDDED: ChildTask<typeof convertEmbedded> = { name: 'convertEmbedded', module };
const DEVELOPED: ChildTask<typeof convertDeveloped> = { name: 'convertDeveloped', module };
const SENSOR_DATA = { demuxer: 'tiff_pipe', options: args`-subimage 1` };

const CONVERT_RAW: Converter<ImageRecipe> = {
  name: 'convertRaw',
  produces: 'JPEG or PNG',
  async run(input, recipe, { pool, ffmpeg }, context) {
    const { previewSide, size, neutral, active } = await pool.run(INSPECT, input, {}, context);
    if (previewSide < Math.min(GOOD_SIDE, longSide(size) / 2)) {
      const [top, left, bottom, right] = active ?? [0, 0, size.height, size.width];
      // The crop also fails if it is only a thumbnail that was decoded.
      const output = [...args`-vf ${`format=rgb48be,crop=${right - left}:${bottom - top}:${left}:${top}`}`, ...TO_PNG];
      const light = await decodeWithFfmpeg(input, SENSOR_DATA, [output], ffmpeg, context).catch(withoutFfmpeg);
      if (light) return pool.run(DEVELOPED, light, { ...recipe, neutral }, context);
      if (previewSide < USABLE_SIDE) throw unreadableRaw();
    }
    return pool.run(EMBEDDED, input, recipe, context);
  },
};

/** DNG, and the cameras' own formats. */
export const cameraRawFormat: Format<ImageFacts> = {
  types: { [MIME]: ['dng', 'cr2', 'cr3', 'nef', 'arw', 'orf', 'rw2', 'raf', 'pef', 'srw', 'image/x-adobe-dng'] },
  detectors: [
    {
      evidence: 'signature',
      name: 'camera RAW',
      matches: isCameraRaw,
      async inspect({ payload, reader }, runInChild) {
        const { size, orientation } = await runInChild(INSPECT, payload, {});
        return imageFacts(reader, MIME, { ...size, orientation, metadata: true });
      },
      sniff: async () => MIME,
    },
  ],
  ...imageRules(CONVERT_RAW),
  examples: { 'camera RAW': exampleImage(MIME) },
};
