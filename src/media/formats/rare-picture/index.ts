import type { Converter } from '../../run/converter.js';
import type { Detector, Format } from '../format.js';
import { type ImageFacts, imageFacts } from '../image/facts.js';
import { inspectWithFfmpeg } from '../image/ffmpeg/decode.js';
import { convertWithFfmpeg } from '../image/ffmpeg/last-resort.js';
import { exampleImage, imageRules } from '../image/image-rules.js';
import type { ImageRecipe } from '../image/recipes.js';
import { corrupt } from '../reader.js';
import { RARE_PICTURES, type RarePicture } from './kinds.js';

const undecodable = ({ name }: RarePicture): Error =>
  corrupt(name, 'it is damaged, or in a variant that ffmpeg does not decode');

const CONVERT_RARE_PICTURE: Converter<ImageRecipe> = {
  name: 'convertRarePicture',
  produces: 'JPEG or PNG',
  async run(input, recipe, tools, context) {
    const kind = RARE_PICTURES[recipe.facts.mime] as RarePicture;
    const converted = await convertWithFfmpeg(input, kind, recipe, tools, context);
    if (!converted) throw undecodable(kind);
    return converted;
  },
};

function detectorOf([mime, kind]: [string, RarePicture]): Detector<ImageFacts> {
  const { name, evidence = 'signature' } = kind;
  return {
    evidence,
    name,
    matches: ({ head }) => kind.matches(head),
    async inspect({ payload, reader }, runInChild) {
      const traits = await inspectWithFfmpeg(payload, kind, runInChild);
      if (!traits && evidence === 'signature') throw undecodable(kind);
      return traits && imageFacts(reader, mime, traits);
    },
    sniff: async () => mime,
  };
}

const KINDS = Object.entries(RARE_PICTURES);

/** JPEG XL, JPEG 2000, Photoshop and others that no model takes and sharp does not read. */
export const rarePictureFormat: Format<ImageFacts> = {
  types: Object.fromEntries(KINDS.map(([mime, { names }]) => [mime, names])),
  detectors: KINDS.map(detectorOf),
  ...imageRules(CONVERT_RARE_PICTURE),
  examples: {
    jxl: exampleImage('image/jxl'),
    jp2: exampleImage('image/jp2'),
    psd: exampleImage('image/vnd.adobe.photoshop'),
  },
};
