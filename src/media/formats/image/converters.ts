import { type Converter, childConverter } from '../../run/converter.js';
import type { Describer } from '../../run/second-models.js';
import type { contactSheet } from './convert/contact-sheet.js';
import type { convertImage } from './convert/convert.js';

const TOKENS_PER_DESCRIPTION = 400;

export const CONVERT_IMAGE = childConverter<typeof convertImage>({
  name: 'convertImage',
  module: new URL('./convert/convert.js', import.meta.url),
  produces: 'JPEG or PNG',
});

export const CONTACT_SHEET = childConverter<typeof contactSheet>({
  name: 'contactSheet',
  module: new URL('./convert/contact-sheet.js', import.meta.url),
  produces: 'contact sheet',
  isMemoryOnly: true,
});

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
