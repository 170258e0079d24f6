import type { ChildTask } from '../../../run/child-task.js';
import { startsWith } from '../../detectors.js';
import type { Detector } from '../../format.js';
import { fromRootElement, textSampleOf } from '../../text/inspect.js';
import type { OfficeFacts } from '../facts.js';
import { COMPOUND_FILE_SIGNATURE, isEncryptedPackageOrWorkbook } from '../inspect/compound-file.js';
import { EXCEL_XML, XLS } from '../types.js';
import type { inspectEncrypted } from './decrypt.js';

const INSPECT_ENCRYPTED: ChildTask<typeof inspectEncrypted> = {
  name: 'inspectEncrypted',
  module: new URL('./decrypt.js', import.meta.url),
};
/** The record that starts the workbook stream of each version of Excel: its type, then its length. */
const STREAM_STARTS = ['\t\0\x04\0', '\t\x02\x06\0', '\t\x04\x06\0', '\t\x08\x08\0\0\x05', '\t\x08\x10\0\0\x06'];
/** A worksheet, a workbook, a chart, a sheet of macros, or Excel 4's workbook. */
const STREAM_KINDS = new Set([0x10, 0x05, 0x20, 0x40, 0x100]);
const EXCEL_XML_ROOT = /^<(\w+:)?Workbook\s[^>]*urn:schemas-microsoft-com:office:spreadsheet/;

/** Workbooks that the detectors of plain ZIP and compound files leave. */
export const WORKBOOK_DETECTORS: Detector<OfficeFacts>[] = [
  {
    evidence: 'signature',
    name: 'Office',
    matches: ({ head, reader }) => startsWith(head, COMPOUND_FILE_SIGNATURE) && isEncryptedPackageOrWorkbook(reader),
    inspect: ({ payload }, runInChild) => runInChild(INSPECT_ENCRYPTED, payload, {}),
    sniff: async () => 'application/octet-stream',
  },
  {
    evidence: 'signature',
    matches: ({ head }) =>
      startsWith(head, ...STREAM_STARTS) && head.length > 8 && STREAM_KINDS.has(head.readUInt16LE(6)),
    inspect: async ({ payload }) => ({
      kind: 'office',
      mime: XLS,
      bytes: payload.size,
      needsConversion: 'it is in an early form of xls',
    }),
  },
  {
    evidence: 'text-content',
    matches: async (file) => EXCEL_XML_ROOT.test(fromRootElement((await textSampleOf(file))?.text ?? '')),
    async inspect(file) {
      const encoding = (await textSampleOf(file))?.encoding;
      return { kind: 'office', mime: EXCEL_XML, bytes: file.payload.size, encoding };
    },
  },
];
