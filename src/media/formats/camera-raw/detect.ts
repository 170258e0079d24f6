import { startsWith } from '../detectors.js';
import type { UnidentifiedFile } from '../format.js';
import { hasText } from '../reader.js';
import { type Directory, readDirectories, TAG, valueIn } from './directories.js';

/** A colour filter array, and samples that have been merged but not developed. */
const SENSOR_COLOURS = [32803, 34892];
/** Those of Sony, Nikon and Pentax. */
const SENSOR_COMPRESSIONS = [32767, 34713, 65535];

const isSensorData = (directory: Directory): boolean =>
  directory.has(TAG.dngVersion) ||
  SENSOR_COLOURS.includes(valueIn(directory, TAG.colours)) ||
  SENSOR_COMPRESSIONS.includes(valueIn(directory, TAG.compression));

/** Most are TIFF files whose first image is only a thumbnail. */
export async function isCameraRaw({ head, reader }: UnidentifiedFile): Promise<boolean> {
  if (
    startsWith(
      head,
      'IIRO\x08',
      'IIRS\x08',
      'MMOR\0',
      'IIU\0',
      'FUJIFILMCCD-RAW',
      '\0MRM',
      'FOVb\0',
      'II\x1a\0\0\0HEAPCCDR',
    )
  )
    return true;
  if (hasText(head, 4, 'ftypcrx ')) return true;
  if (!startsWith(head, 'II*\0', 'MM\0*')) return false;
  if (hasText(head, 8, 'CR\x02')) return true;
  const directories = await readDirectories(reader);
  const [first] = directories;
  return directories.some(isSensorData) || (valueIn(first, TAG.isReduced) === 1 && first?.has(TAG.children) === true);
}
