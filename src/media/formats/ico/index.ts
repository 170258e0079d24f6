import { childConverter } from '../../run/converter.js';
import type { Format } from '../format.js';
import { type ImageFacts, imageFacts } from '../image/facts.js';
import { exampleImage, imageRules } from '../image/image-rules.js';
import type { convertIcon } from './convert.js';
import { isIcon, readEntries } from './directory.js';

const MIME = 'image/x-icon';
const CONVERT_ICON = childConverter<typeof convertIcon>({
  name: 'convertIcon',
  module: new URL('./convert.js', import.meta.url),
  produces: 'JPEG or PNG',
});

/** Windows icons and cursors, and favicons: one picture in several sizes. The facts are those of the largest. */
export const icoFormat: Format<ImageFacts> = {
  types: { [MIME]: ['ico', 'cur', 'image/vnd.microsoft.icon', 'image/ico'] },
  detectors: [
    {
      // An MP4 whose first box has 256 bytes starts in the same way.
      evidence: 'weak-signature',
      name: 'ICO',
      matches: ({ head }) => isIcon(head),
      async inspect({ reader }) {
        const [{ width, height }] = await readEntries(reader);
        return imageFacts(reader, MIME, { width, height, alpha: true });
      },
    },
  ],
  ...imageRules(CONVERT_ICON),
  examples: { ico: exampleImage(MIME, { width: 256, height: 256 }) },
};
