import type { Span } from '../text/spans.js';
import { numberOf, type Properties, propertiesIn } from './properties.js';
import { spansIn, type WordFile } from './word-file.js';

/** Properties, and the bytes of the file that they apply to. */
export interface Formatted extends Span {
  properties: Properties;
}

const PAGE_BYTES = 512;
/** Where Word 6's header counts the pages, of which its table may list only the first. */
const OLD_PAGE_COUNTS = { characterPages: 0x18e, paragraphPages: 0x190 };

export const characterFormats = (file: WordFile): Formatted[] =>
  formatsIn(file, 'characterPages', 1, (bytes) =>
    propertiesIn(bytes.subarray(1, 1 + numberOf(bytes.subarray(0, 1))), file),
  );

export function paragraphFormats(file: WordFile): Formatted[] {
  const known = new Map<number, Properties>();
  /** Properties too large for a page are in the data stream. */
  const stored = (place: Buffer | undefined): Properties => {
    const at = numberOf(place);
    if (!place) return {};
    if (!known.has(at))
      known.set(at, propertiesIn(file.data.subarray(at + 2, at + 2 + numberOf(file.data.subarray(at, at + 2))), file));
    return known.get(at) as Properties;
  };
  return formatsIn(file, 'paragraphPages', file.isOld ? 7 : 13, (bytes) => {
    const [words = 0, padded = 0] = bytes;
    const body = words > 0 ? bytes.subarray(1, words * 2 + Number(file.isOld)) : bytes.subarray(2, 2 + padded * 2);
    const own = propertiesIn(body.subarray(2), file);
    const rest = stored(own.rest);
    return { style: body.subarray(0, 2), ...own, ...rest, ...stored(own.rowRest ?? rest.rowRest) };
  });
}

function formatsIn(
  file: WordFile,
  table: keyof typeof OLD_PAGE_COUNTS,
  entryBytes: number,
  read: (bytes: Buffer) => Properties,
): Formatted[] {
  const pages = spansIn(file.table(table), file.isOld ? 2 : 4).map(({ data }) => numberOf(data) & 0x3fffff);
  while (file.isOld && pages.length > 0 && pages.length < file.main.readUInt16LE(OLD_PAGE_COUNTS[table]))
    pages.push((pages.at(-1) as number) + 1);
  const formats: Formatted[] = [];
  for (const number of new Set(pages)) {
    const page = file.main.subarray(number * PAGE_BYTES, (number + 1) * PAGE_BYTES);
    const count = page.readUInt8(PAGE_BYTES - 1);
    for (let index = 0; index < count; index++) {
      const at = page.readUInt8((count + 1) * 4 + index * entryBytes) * 2;
      const [start, end] = [page.readUInt32LE(index * 4), page.readUInt32LE(index * 4 + 4)];
      formats.push({ start, end, properties: at > 0 ? read(page.subarray(at)) : {} });
    }
  }
  return formats.sort((a, b) => a.end - b.end);
}
