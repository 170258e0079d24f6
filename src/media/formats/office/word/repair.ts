import { GatewayError } from '../../../../core/errors.js';
import { repairXml } from '../../markup/xml-repair.js';
import { parseXml } from '../../markup/xml-tree.js';
import type { Archive } from '../convert/archive.js';
import { type Content, noteOf } from '../convert/content.js';
import { DAMAGED_PARTS } from './assembly.js';

const REASON = 'the file is damaged and was read as far as possible, so text may be missing or out of place';

/** Where damaged XML stops `read` or costs it a part, repairs that XML in the archive and reads again. */
export function readRepairing(archive: Archive, read: (archive: Archive) => Content): Content {
  let [first, failure]: [Content?, unknown?] = [];
  try {
    first = read(archive);
    if (!first.steps.some(({ reason }) => reason.startsWith(DAMAGED_PARTS))) return first;
  } catch (error) {
    if (error instanceof GatewayError && error.code === 'media_too_large') throw error;
    failure = error;
  }
  const damaged = [...archive].filter(([name, part]) => /\.(xml|rels|opf)$/i.test(name) && isMalformed(part));
  for (const [name, part] of damaged) archive.set(name, repairXml(part));
  const second = damaged.length > 0 ? attempt(() => read(archive)) : undefined;
  if (second?.hasText) {
    const steps = [...second.steps, { action: 'omit', reason: REASON }];
    return { ...second, blocks: [noteOf(REASON), ...second.blocks], steps };
  }
  if (first) return first;
  throw failure;
}

function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

const isMalformed = (part: Buffer): boolean => !attempt(() => parseXml(part, () => true));
