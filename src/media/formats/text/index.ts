import { BytesPayload } from '../../../core/payload.js';
import type { Format } from '../format.js';
import { decodeText } from './decode.js';
import type { TextFacts } from './facts.js';
import { inspectText, textSampleOf } from './inspect.js';
import { planText } from './plan.js';
import { TEXT_TYPES } from './types.js';

const example = (mime: string): Omit<TextFacts, 'bytes'> => ({ kind: 'text', mime, encoding: 'utf-8', tokens: 1000 });

/** Prose, code, markup and tables, in any encoding. */
export const textFormat: Format<TextFacts> = {
  types: TEXT_TYPES,
  detectors: [
    { evidence: 'text', matches: async (file) => (await textSampleOf(file)) !== undefined, inspect: inspectText },
  ],
  plan: planText,
  async preview(facts, previewer) {
    const { payload, maxCharacters } = previewer;
    const start = await payload.read(0, 4 * maxCharacters);
    // Cut in the middle of a character, UTF-8 would be taken for another encoding.
    const text = facts.encoding === 'utf-8' ? start.toString() : await decodeText(new BytesPayload(start), facts);
    return previewer.text(text, start.length < payload.size);
  },
  examples: {
    txt: example('text/plain'),
    csv: example('text/csv'),
    html: example('text/html'),
    json: example('application/json'),
  },
};
