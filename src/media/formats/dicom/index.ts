import { GatewayError } from '../../../core/errors.js';
import { BytesPayload } from '../../../core/payload.js';
import type { ChildTask } from '../../run/child-task.js';
import type { Converter } from '../../run/converter.js';
import { isBinary } from '../detectors.js';
import type { Format } from '../format.js';
import { type ImageFacts, imageFacts } from '../image/facts.js';
import { decodeWithFfmpeg, TO_PNG } from '../image/ffmpeg/decode.js';
import { exampleImage, imageRules } from '../image/image-rules.js';
import type { ImageRecipe } from '../image/recipes.js';
import { hasText } from '../reader.js';
import type { convertDicom, convertFrame, inspectDicom } from './convert.js';

const MIME = 'image/dicom';
const PREAMBLE_BYTES = 128;

const module = new URL('./convert.js', import.meta.url);
const INSPECT: ChildTask<typeof inspectDicom> = { name: 'inspectDicom', module };
const CONVERT: ChildTask<typeof convertDicom> = { name: 'convertDicom', module };
const CONVERT_FRAME: ChildTask<typeof convertFrame> = { name: 'convertFrame', module };

const CONVERT_DICOM: Converter<ImageRecipe> = {
  name: 'convertDicom',
  produces: 'JPEG or PNG',
  async run(input, recipe, { pool, ffmpeg }, context) {
    const result = await pool.run(CONVERT, input, recipe, context);
    if ('pieces' in result) return result;
    const { frame, colours } = result;
    // The JPEG decoder reads JPEG-LS too.
    const demuxer = hasText(frame, 0, '\xff\xd8') ? 'jpeg_pipe' : 'j2k_pipe';
    const decoded = await decodeWithFfmpeg(new BytesPayload(frame), { demuxer }, [TO_PNG], ffmpeg, context);
    if (decoded) return pool.run(CONVERT_FRAME, decoded, { ...recipe, colours }, context);
    throw new GatewayError(
      'unsupported_media',
      'The compression of this DICOM file cannot be decoded. Export it as a PNG, or uncompressed.',
    );
  },
};

/** Medical images. Only their pixels are sent. */
export const dicomFormat: Format<ImageFacts> = {
  types: { [MIME]: ['dcm', 'application/dicom'] },
  detectors: [
    {
      evidence: 'signature',
      name: 'DICOM',
      matches: ({ head }) => hasText(head, PREAMBLE_BYTES, 'DICM') && isBinary(head),
      inspect: async ({ payload, reader }, runInChild) =>
        imageFacts(reader, MIME, await runInChild(INSPECT, payload, {})),
      sniff: async () => MIME,
    },
  ],
  ...imageRules(CONVERT_DICOM),
  examples: { dicom: exampleImage(MIME) },
};
