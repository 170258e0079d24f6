import { BytesPayload } from '../../../../core/payload.js';
import { MB } from '../../../../core/units.js';
import type { ChildTask } from '../../../run/child-task.js';
import type { Detector } from '../../format.js';
import { Reader } from '../../reader.js';
import type { OfficeFacts } from '../facts.js';
import { type Entry, readDirectory, unpack, unzippedSize } from '../inspect/zip.js';

const [MAX_GATEWAY_BYTES, MAX_CHILD_BYTES] = [MB, 256 * MB];
const MAX_CELL_LENGTH = 10_000;
const SHEET = /^xl\/(worksheets\/[^/]+|sheet\d*)\.xml$/i;
const CALCULATES_ON_LOAD = /fullCalcOnLoad=["'](1|true)/;
const NO_RESULT = /<\/f>\s*(<\/c>|<v ?\/>|<v><\/v>)/g;
const SEARCH: ChildTask<typeof searchWorkbook> = { name: 'searchWorkbook', module: new URL(import.meta.url) };

/** A detector whose facts also say whether an xlsx has formulas without results. Large sheets are searched only on suspicion. */
export function withUncalculated(detector: Detector<OfficeFacts>): Detector<OfficeFacts> {
  return {
    ...detector,
    async inspect(file, runInChild) {
      const facts = await detector.inspect(file, runInChild);
      if (!facts?.mime.includes('spreadsheetml')) return facts;
      const entries = await readDirectory(file.reader);
      const main = entries.find(({ name, size }) => name === 'xl/workbook.xml' && size <= MAX_GATEWAY_BYTES);
      const calculatesOnLoad = main !== undefined && CALCULATES_ON_LOAD.test(await xmlOf(file.reader, main));
      const size = unzippedSize(entries.filter(({ name }) => SHEET.test(name)));
      const found =
        size <= MAX_GATEWAY_BYTES
          ? await search(file.reader, calculatesOnLoad)
          : calculatesOnLoad && size <= MAX_CHILD_BYTES && (await runInChild(SEARCH, file.payload, {}));
      return found ? { ...facts, hasUncalculatedFormulas: true } : facts;
    },
  };
}

export const searchWorkbook = (input: Buffer): Promise<boolean> =>
  search(new Reader(new BytesPayload(input), 'Excel', input), true);

async function search(reader: Reader, calculatesOnLoad: boolean): Promise<boolean> {
  for (const entry of (await readDirectory(reader)).filter(({ name }) => SHEET.test(name))) {
    const xml = await xmlOf(reader, entry);
    if (calculatesOnLoad && xml.includes('</f><v>0</v>')) return true;
    for (const { index } of xml.matchAll(NO_RESULT)) {
      const cell = xml.slice(Math.max(index - MAX_CELL_LENGTH, 0), index);
      // An empty text is a result.
      if (calculatesOnLoad || !cell.slice(cell.lastIndexOf('<c ')).includes('t="str"')) return true;
    }
  }
  return false;
}

const xmlOf = async (reader: Reader, entry: Entry): Promise<string> =>
  (await unpack(reader, entry).catch(() => Buffer.alloc(0))).toString('latin1');
