import { BytesPayload } from '../../../../core/payload.js';
import { area } from '../../../capacity/image-size.js';
import { Reader } from '../../reader.js';
import { jpegSegments } from '../inspect/jpeg-segments.js';
import { furtherViews } from '../inspect/mpo.js';
import { encodedPicture } from './pixels.js';
import type { Source } from './source.js';

/** A JPEG with several views, each a JPEG of its own. */
export async function openMpo(input: Buffer): Promise<Source> {
  const reader = new Reader(new BytesPayload(input), 'JPEG');
  const first = await encodedPicture(input);
  const pictures = [first];
  for await (const segment of jpegSegments(reader)) {
    for (const start of await furtherViews(reader, segment)) pictures.push(await encodedPicture(input.subarray(start)));
    if (pictures.length > 1) break;
  }
  // Only the first view was checked against the limit on pixels.
  if (pictures.some((picture) => area(picture) > area(first) * 2))
    throw new Error('A view is far larger than the first.');
  return { pictures };
}
