import { formatBytes } from '../../../core/units.js';
import { childConverter, conversion } from '../../run/converter.js';
import { bySignature, startsWith } from '../detectors.js';
import { extensionIn } from '../file-types.js';
import type { Detector, Format } from '../format.js';
import { pastLimit } from '../part-plan.js';
import { withExtras } from './embedded/detector.js';
import type { unpackOffice } from './embedded/unpack.js';
import type { OfficeFacts } from './facts.js';
import { COMPOUND_FILE_SIGNATURE, inspectCompoundFile } from './inspect/compound-file.js';
import { inspectZip, ZIP_SIGNATURE } from './inspect/zip.js';
import { OFFICE_TO_MARKDOWN, planOffice } from './plan.js';
import { WORKBOOK_DETECTORS } from './sheet/detectors.js';
import { withUncalculated } from './sheet/uncalculated.js';
import { OFFICE_TYPES } from './types.js';

/** Where their pages break depends on the program that lays them out. */
const WITHOUT_PAGES = new Set(['docx', 'doc', 'odt', 'rtf', 'epub']);

const DETECTORS: Detector<OfficeFacts>[] = [
  withUncalculated(bySignature('Office or ZIP', (head) => startsWith(head, ZIP_SIGNATURE), inspectZip)),
  bySignature('Office', (head) => startsWith(head, COMPOUND_FILE_SIGNATURE), inspectCompoundFile),
  {
    evidence: 'marker',
    matches: ({ head }) => startsWith(head, '{\\rtf'),
    inspect: async ({ payload }) => ({ kind: 'office', mime: 'application/rtf', bytes: payload.size }),
  },
  ...WORKBOOK_DETECTORS,
];

const UNPACK_OFFICE = childConverter<typeof unpackOffice>({
  name: 'unpackOffice',
  module: new URL('./embedded/unpack.js', import.meta.url),
  produces: 'its files',
});

/** Word, Excel, PowerPoint, OpenDocument, RTF and EPUB. */
export const officeFormat: Format<OfficeFacts> = {
  types: OFFICE_TYPES,
  detectors: DETECTORS.map(withExtras),
  exceeds({ unzippedBytes = 0 }, { maxUnzippedBytes }) {
    if (unzippedBytes <= maxUnzippedBytes) return undefined;
    return pastLimit(`unzips to ${formatBytes(unzippedBytes)}`, formatBytes(maxUnzippedBytes));
  },
  selectsPages: ({ mime }) => !WITHOUT_PAGES.has(extensionIn(OFFICE_TYPES, mime)),
  unpack: ({ hasEmbeddedFiles }, options) => (hasEmbeddedFiles ? conversion(UNPACK_OFFICE, options) : undefined),
  plan: planOffice,
  preview: (facts, previewer) =>
    previewer.textFrom(conversion(OFFICE_TO_MARKDOWN, { facts, maxTokens: previewer.maxCharacters })),
  examples: Object.fromEntries(
    Object.keys(OFFICE_TYPES).map((mime) => [extensionIn(OFFICE_TYPES, mime), { kind: 'office', mime }]),
  ),
};
