import { MB } from '../../../../../core/units.js';
import type { Reader } from '../../../reader.js';
import { type Entry, unpack } from '../../inspect/zip.js';

const TEXT_PARTS = /^word\/(document|header|footer|footnotes|endnotes)\d*\.xml$/i;
/** More is not read in the gateway's process. */
const MAX_BYTES = 8 * MB;
/** The hidden setting, or a size of 2 points or less. */
const HIDES = /<w:vanish(?: w:val="(?:1|true|on)")? ?\/>|<w:sz w:val="[1-4]"/;

/** A quick search of a Word file that is not converted, for runs that are hidden or tiny by their own settings. */
export async function hasHiddenRuns(reader: Reader, entries: Entry[]): Promise<boolean> {
  let room = MAX_BYTES;
  for (const entry of entries.filter(({ name }) => TEXT_PARTS.test(name))) {
    const size = Math.max(entry.size, entry.packedSize);
    if (size > room) continue;
    room -= size;
    const xml = (await unpack(reader, entry).catch(() => '')).toString();
    if (HIDES.test(xml) && xml.split(/<w:r[ >]/).some(isHiddenRun)) return true;
  }
  return false;
}

function isHiddenRun(fromItsStart: string): boolean {
  const [run = ''] = fromItsStart.split('</w:r>', 1);
  const [properties = ''] = run.split(/<\/w:rPr>|<w:rPrChange/, 1);
  return HIDES.test(properties) && /<w:t(?: xml:space="\w+")?>\s*[^\s<]/.test(run);
}
