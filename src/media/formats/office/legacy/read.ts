import type { Content, Source } from '../convert/content.js';
import { readDoc } from './doc/read.js';
import { readPpt } from './ppt/read.js';
import { readRtf } from './rtf/read.js';

export async function readLegacy({ input, extension, recipe }: Source): Promise<Content> {
  if (extension === 'rtf') return readRtf(input);
  return extension === 'ppt' ? readPpt(input, recipe.pages) : readDoc(input);
}
