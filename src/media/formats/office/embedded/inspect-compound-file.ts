import { MB } from '../../../../core/units.js';
import type { Reader } from '../../reader.js';
import type { Extras } from './inspect-zip.js';

/** The storage of one embedded object: `_123` in Word's ObjectPool, and `MBD0000007B` in a workbook. */
export const OBJECT_STORAGE = /^(_\d+|MBD[\dA-F]{8})$/;
const MACRO_STORAGE = /^(Macros|_VBA_PROJECT_CUR|VBA)$/i;

const ENTRY = { bytes: 128, nameLength: 64, type: 66 };
const STORAGE = 1;
/** The headers of records, for what PowerPoint and Excel keep inside their main streams. */
const POWERPOINT_OBJECT = Buffer.from('0100c30f18000000', 'hex');
const POWERPOINT_MACROS = Buffer.from('020000040c000000', 'hex');
const EXCEL_MACRO_SHEET = Buffer.from('0908100000064000', 'hex');
const OVERLAP = 16;

/** Whether a Word, Excel or PowerPoint 97-2003 file holds macros or other files. It is searched, not parsed. */
export async function compoundFileExtras(reader: Reader): Promise<Extras> {
  const extras: Extras = {};
  for (let start = 0; start < reader.size; start += MB) {
    const bytes = await reader.exactly(start, Math.min(MB + OVERLAP, reader.size - start));
    const storages = storagesIn(bytes);
    if (bytes.includes(POWERPOINT_OBJECT) || storages.some((name) => OBJECT_STORAGE.test(name))) {
      extras.hasEmbeddedFiles = true;
    }
    if (hasMacroRecord(bytes) || storages.some((name) => MACRO_STORAGE.test(name))) extras.hasMacros = true;
  }
  return extras;
}

/** The directory's entries lie at multiples of their size. */
function storagesIn(bytes: Buffer): string[] {
  const names: string[] = [];
  for (let at = 0; at + ENTRY.bytes <= bytes.length; at += ENTRY.bytes) {
    if (bytes[at + ENTRY.type] !== STORAGE) continue;
    const length = bytes.readUInt16LE(at + ENTRY.nameLength);
    if (length <= ENTRY.nameLength) names.push(bytes.toString('utf16le', at, at + length - 2));
  }
  return names;
}

function hasMacroRecord(bytes: Buffer): boolean {
  const at = bytes.indexOf(POWERPOINT_MACROS);
  // After the header come the id of the project, and whether it has any macros.
  return (at >= 0 && bytes[at + 12] === 1) || bytes.includes(EXCEL_MACRO_SHEET);
}
