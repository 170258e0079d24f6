import type { Content } from '../../convert/content.js';
import { Collector } from '../text/collector.js';
import type { parseRtf } from './parse.js';
import { RtfReader } from './reader.js';

export function readRtf({ root, isComplete }: ReturnType<typeof parseRtf>): Content {
  const collector = new Collector();
  if (!isComplete) collector.omissions.add('the file is cut short, so its end may be missing');
  return collector.content(new RtfReader(root, collector).blocks(root));
}
