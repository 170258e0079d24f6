import type { ChildTask } from '../../run/child-task.js';
import { type Converter, childConverter } from '../../run/converter.js';
import type { Describer } from '../../run/second-models.js';
import type { contactSheet } from './convert/contact-sheet.js';
import type { convertImage } from './convert/convert.js';
import { withFfmpegBehind } from './ffmpeg/last-resort.js';
import type { recognise } from './ocr/recognise.js';

const TOKENS_PER_DESCRIPTION = 400;

export const CONVERT_IMAGE = withFfmpegBehind(
  childConverter<typeof convertImage>({
    name: 'convertImage',
    module: new URL('./convert/convert.js', import.meta.url),
    produces: 'JPEG or PNG',
  }),
);

export const CONTACT_SHEET = childConverter<typeof contactSheet>({
  name: 'contactSheet',
  module: new URL('./convert/contact-sheet.js', import.meta.url),
  produces: 'contact sheet',
  isMemoryOnly: true,
});

const RECOGNISE: ChildTask<typeof recognise> = {
  name: 'recognise',
  module: new URL('./ocr/recognise.js', import.meta.url),
};

/** Reads the words in a picture that meets `OCR_LIMITS`. One that has none gives no pieces. */
export const OCR: Converter<Record<string, never>> = {
  name: 'ocr',
  produces: 'text by OCR',
  dependsOn: ({ ocrEngine }) => ocrEngine(),
  async run(input, _recipe, { pool, ocrEngine }, context) {
    const { maxMemoryBytes } = pool.options;
    return pool.run(RECOGNISE, input, { engine: await ocrEngine(), maxMemoryBytes }, context);
  },
};

/** Has a second model put a picture into words. The picture must already fit that model. */
export const DESCRIBE: Converter<{ mime: string }> = {
  name: 'describe',
  produces: 'description',
  dependsOn: ({ secondModels }) => secondModels.describer?.id,
  estimate: () => ({ action: 'describe', tokens: TOKENS_PER_DESCRIPTION }),
  async run(payload, { mime }, { secondModels }, { signal }) {
    const describer = secondModels.describer as Describer;
    const description = await describer.describe({ payload, mime }, signal);
    return {
      pieces: [{ type: 'text', text: `[An image, as another model describes it:]\n${description}` }],
      steps: [{ action: 'describe', reason: `described by ${describer.id}, since the model takes no images` }],
    };
  },
};
