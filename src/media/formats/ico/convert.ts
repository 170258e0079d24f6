import { BytesPayload } from '../../../core/payload.js';
import type { Converted } from '../../run/piece.js';
import { convertSource } from '../image/convert/convert.js';
import { decoding, encodedPicture, rawPicture } from '../image/convert/pixels.js';
import type { Source } from '../image/convert/source.js';
import { dimensions } from '../image/convert/views.js';
import type { ImageRecipe } from '../image/recipes.js';
import { Reader } from '../reader.js';
import { decodeBitmap } from './bitmap.js';
import { type IconEntry, isCursor, readEntries } from './directory.js';

const MAX_LISTED_SIZES = 8;

/** Runs in a converter process. */
export async function convertIcon(input: Buffer, recipe: ImageRecipe): Promise<Converted> {
  const [largest, ...others] = await readEntries(new Reader(new BytesPayload(input), 'ICO', input));
  const bytes = input.subarray(largest.start, largest.end);
  const picture = largest.isPng
    ? await encodedPicture(bytes)
    : rawPicture(await decoding(() => decodeBitmap(bytes, largest, isCursor(input))));
  return convertSource({ pictures: [picture], remarks: omissionOf(others) }, recipe);
}

function omissionOf(others: IconEntry[]): Source['remarks'] {
  if (others.length === 0) return [];
  const sizes = [...new Set(others.map(dimensions))];
  const listed = sizes.slice(0, MAX_LISTED_SIZES).join(', ') + (sizes.length > MAX_LISTED_SIZES ? ' and smaller' : '');
  const largest = `the largest of the icon's ${others.length + 1} pictures`;
  return [
    {
      text: `[This is ${largest}. Not included: ${listed}.]`,
      step: { action: 'omit', reason: `only ${largest} is sent; left out: ${listed}` },
    },
  ];
}
