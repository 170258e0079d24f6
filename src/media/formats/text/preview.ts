import type { Preview } from '../../../core/media.js';
import { BytesPayload } from '../../../core/payload.js';
import type { Previewer } from '../format.js';
import { decodeText } from './decode.js';
import type { TextFacts } from './facts.js';

export async function previewText(facts: Pick<TextFacts, 'encoding'>, previewer: Previewer): Promise<Preview> {
  const { payload, maxCharacters } = previewer;
  const start = await payload.read(0, 4 * maxCharacters);
  // Cut in the middle of a character, UTF-8 would be taken for another encoding.
  const text = facts.encoding === 'utf-8' ? start.toString() : await decodeText(new BytesPayload(start), facts);
  return previewer.text(text, start.length < payload.size);
}
