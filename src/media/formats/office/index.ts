import { formatBytes } from '../../../core/units.js';
import { conversion } from '../../run/converter.js';
import { bySignature, startsWith } from '../detectors.js';
import { typeIn } from '../file-types.js';
import type { Format } from '../format.js';
import { pastLimit } from '../part-plan.js';
import type { OfficeFacts } from './facts.js';
import { COMPOUND_FILE_SIGNATURE, inspectCompoundFile } from './inspect/compound-file.js';
import { inspectZip, ZIP_SIGNATURE } from './inspect/zip.js';
import { OFFICE_TO_MARKDOWN, planOffice } from './plan.js';
import { OFFICE_TYPES } from './types.js';

const EXAMPLES = ['docx', 'xlsx', 'doc', 'xls', 'pptx', 'ppt', 'odt', 'ods', 'odp', 'rtf', 'epub'];

/** Word, Excel, PowerPoint, OpenDocument, RTF and EPUB. */
export const officeFormat: Format<OfficeFacts> = {
  types: OFFICE_TYPES,
  detectors: [
    bySignature('Office or ZIP', (head) => startsWith(head, ZIP_SIGNATURE), inspectZip),
    bySignature('Office', (head) => startsWith(head, COMPOUND_FILE_SIGNATURE), inspectCompoundFile),
    {
      evidence: 'marker',
      matches: ({ head }) => startsWith(head, '{\\rtf'),
      inspect: async ({ payload }) => ({ kind: 'office', mime: 'application/rtf', bytes: payload.size }),
    },
  ],
  exceeds({ unzippedBytes = 0 }, { maxUnzippedBytes }) {
    if (unzippedBytes <= maxUnzippedBytes) return undefined;
    return pastLimit(`unzips to ${formatBytes(unzippedBytes)}`, formatBytes(maxUnzippedBytes));
  },
  plan: planOffice,
  preview: (facts, previewer) =>
    previewer.textFrom(conversion(OFFICE_TO_MARKDOWN, { facts, maxTokens: previewer.maxCharacters })),
  examples: Object.fromEntries(
    EXAMPLES.map((extension) => [extension, { kind: 'office', mime: typeIn(OFFICE_TYPES, extension) as string }]),
  ),
};
