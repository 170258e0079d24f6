import { GatewayError } from '../../../../core/errors.js';
import { BytesPayload, type Payload } from '../../../../core/payload.js';
import { type Conversion, childConverter, conversion } from '../../../run/converter.js';
import type { Converted } from '../../../run/piece.js';
import type { Facts } from '../../facts.js';
import { countTokens } from './count-tokens.js';
import { headOf } from './cut.js';
import { headAndTail } from './head-and-tail.js';
import type { jsonShape } from './json-shape.js';
import { leadingPagesAndOutline } from './outline.js';
import type { Shortened } from './shortened.js';

const SHAPE_SHARE = 0.3;
/** Of a sample of JSON, the start says most. */
const SAMPLE_HEAD_SHARE = 0.8;
/** Parsed, it takes several times as much in a converter process. */
const MAX_JSON_LENGTH = 32e6;

const JSON_SHAPE = childConverter<typeof jsonShape>({
  name: 'jsonShape',
  module: new URL('./json-shape.js', import.meta.url),
  produces: 'shape',
});

type Convert = (conversion: Conversion, input: Payload) => Promise<Converted>;

/** Brings the text that a file has become down to about `tokens`, keeping what says most about its kind. */
export async function shorten(text: string, facts: Facts, tokens: number, convert: Convert): Promise<Shortened> {
  if (isDocument(text, facts)) return leadingPagesAndOutline(text, tokens);
  const wholeShape = await shapeOf(text, convert);
  if (!wholeShape) return headAndTail(text, tokens);
  const shape = headOf(wholeShape, tokens * SHAPE_SHARE);
  // The sample is the file's own text, since parsing and writing it again would round long numbers.
  const sample = headAndTail(text, tokens - countTokens(shape), SAMPLE_HEAD_SHARE);
  return { ...sample, after: `${sample.after.trimEnd()}\n${shape}${shape === wholeShape ? '' : '\n[It has more.]'}` };
}

/** HTML is one once it has become Markdown. While it starts with a tag, it is source code. */
function isDocument(text: string, { kind, mime }: Facts): boolean {
  return kind !== 'text' || mime === 'text/markdown' || (mime === 'text/html' && !/^\s*</.test(text));
}

async function shapeOf(text: string, convert: Convert): Promise<string | undefined> {
  if (text.length > MAX_JSON_LENGTH || !/^\s*[[{]\s*["[{\d-]/.test(text.slice(0, 1024))) return undefined;
  try {
    const [shape] = (await convert(conversion(JSON_SHAPE, {}), new BytesPayload(Buffer.from(text)))).pieces;
    return shape?.type === 'text' ? shape.text : undefined;
  } catch (error) {
    // Head and tail serve for JSON that is too much to parse.
    if (error instanceof GatewayError && error.code === 'media_too_large') return undefined;
    throw error;
  }
}
