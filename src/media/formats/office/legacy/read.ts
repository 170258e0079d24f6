import type { Content, Source } from '../convert/content.js';
import { readDoc } from './doc/read.js';
import { readPpt } from './ppt/read.js';
import { parseRtf } from './rtf/parse.js';
import { readRtf } from './rtf/read.js';
import { streamsOf } from './streams.js';

export async function readLegacy({ input, extension, recipe }: Source): Promise<Content> {
  if (extension === 'rtf') return readRtf(parseRtf(input));
  return extension === 'ppt' ? readPpt(streamsOf(input), recipe.pages) : readDoc(streamsOf(input));
}
