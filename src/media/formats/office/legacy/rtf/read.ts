import type { Content } from '../../convert/content.js';
import { LegacyAssembly } from '../text/assembly.js';
import { parseRtf } from './parse.js';
import { RtfReader } from './reader.js';

export function readRtf(input: Buffer, { root, isComplete } = parseRtf(input)): Content {
  const assembly = new LegacyAssembly(input);
  if (!isComplete) assembly.damaged('the end of the text');
  return assembly.content(new RtfReader(root, assembly).blocks(root));
}
