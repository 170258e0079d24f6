import { area } from '../../capacity/image-size.js';
import { type ChildTask, noChildTasks } from '../../run/child-task.js';
import { bySignature, isBinary, startsWith } from '../detectors.js';
import type { Detector, Format } from '../format.js';
import { hasText } from '../reader.js';
import { fromRootElement, textSampleOf } from '../text/inspect.js';
import type { inspectTransparency } from './convert/transparency.js';
import { CONVERT_IMAGE } from './converters.js';
import type { ImageFacts } from './facts.js';
import { askingFfmpeg } from './ffmpeg/last-resort.js';
import { exampleImage, imageRules } from './image-rules.js';
import { inspectBmp, isBmp } from './inspect/bmp.js';
import { inspectGif } from './inspect/gif.js';
import { inspectHeif, isHeif } from './inspect/heif.js';
import { inspectJpeg } from './inspect/jpeg.js';
import { inspectPng } from './inspect/png.js';
import type { inspectSvg } from './inspect/svg.js';
import { inspectTiff } from './inspect/tiff.js';
import { inspectWebp } from './inspect/webp.js';
import { IMAGE_TYPES } from './types.js';

const INSPECT_SVG: ChildTask<typeof inspectSvg> = {
  name: 'inspectSvg',
  module: new URL('./inspect/svg.js', import.meta.url),
};

const INSPECT_TRANSPARENCY: ChildTask<typeof inspectTransparency> = {
  name: 'inspectTransparency',
  module: new URL('./convert/transparency.js', import.meta.url),
};
/** A larger picture is redrawn for every model anyway. */
const MAX_INSPECTED_PIXELS = 8192 * 8192;

/** For the types that models take as they are. Only the pixels tell whether such a picture needs a backdrop. */
function withTransparency(mime: string, byHeader: Detector<ImageFacts>): Detector<ImageFacts> {
  const detector = askingFfmpeg(mime, byHeader);
  return {
    ...detector,
    async inspect(file, runInChild) {
      const facts = await detector.inspect(file, runInChild);
      if (!facts?.alpha || facts.animated || area(facts) > MAX_INSPECTED_PIXELS) return facts;
      return { ...facts, transparency: await runInChild(INSPECT_TRANSPARENCY, file.payload, {}) };
    },
    sniff: async (file) => (await byHeader.inspect(file, noChildTasks))?.mime,
  };
}

const svgDetector: Detector<ImageFacts> = {
  evidence: 'text-content',
  matches: async (file) => /^<(\w+:)?svg[\s>]/.test(fromRootElement((await textSampleOf(file))?.text ?? '')),
  async inspect(file, runInChild) {
    const sample = await textSampleOf(file);
    return sample && runInChild(INSPECT_SVG, file.payload, { encoding: sample.encoding });
  },
  sniff: async () => 'image/svg+xml',
};

export const imageFormat: Format<ImageFacts> = {
  types: IMAGE_TYPES,
  detectors: [
    askingFfmpeg(
      'image/jpeg',
      bySignature('JPEG', (head) => startsWith(head, '\xff\xd8\xff'), inspectJpeg),
    ),
    withTransparency(
      'image/png',
      bySignature('PNG', (head) => startsWith(head, '\x89PNG'), inspectPng),
    ),
    withTransparency(
      'image/webp',
      bySignature(
        'WebP',
        (head) => startsWith(head, 'RIFF') && hasText(head, 8, 'WEBP') && isBinary(head),
        inspectWebp,
      ),
    ),
    withTransparency(
      'image/gif',
      bySignature('GIF', (head) => startsWith(head, 'GIF87a', 'GIF89a') && isBinary(head), inspectGif),
    ),
    askingFfmpeg(
      'image/avif',
      bySignature('HEIC or AVIF', (head) => isHeif(head) && isBinary(head), inspectHeif),
    ),
    askingFfmpeg(
      'image/tiff',
      bySignature('TIFF', (head) => startsWith(head, 'II*\0', 'MM\0*', 'II+\0', 'MM\0+'), inspectTiff),
    ),
    askingFfmpeg('image/bmp', bySignature('BMP', isBmp, inspectBmp)),
    svgDetector,
  ],
  ...imageRules(CONVERT_IMAGE),
  examples: {
    jpg: exampleImage('image/jpeg'),
    png: exampleImage('image/png'),
    webp: exampleImage('image/webp'),
    gif: exampleImage('image/gif'),
    'animated gif': exampleImage('image/gif', { animated: true }),
    avif: exampleImage('image/avif'),
    tiff: exampleImage('image/tiff'),
    bmp: exampleImage('image/bmp'),
    svg: exampleImage('image/svg+xml'),
    'camera jpg': exampleImage('image/jpeg', { metadata: true }),
    'iPhone heic': exampleImage('image/heic', { metadata: true }),
  },
};
