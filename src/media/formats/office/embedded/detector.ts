import { startsWith } from '../../detectors.js';
import type { Detector } from '../../format.js';
import type { OfficeFacts } from '../facts.js';
import { COMPOUND_FILE_SIGNATURE } from '../inspect/compound-file.js';
import { ZIP_SIGNATURE } from '../inspect/zip.js';
import { compoundFileExtras } from './inspect-compound-file.js';
import { zipExtras } from './inspect-zip.js';

/** A detector whose facts also say whether the file holds macros or other files. */
export function withExtras(detector: Detector<OfficeFacts>): Detector<OfficeFacts> {
  return {
    ...detector,
    async inspect(file, runInChild) {
      const facts = await detector.inspect(file, runInChild);
      if (!facts || facts.mime === 'application/epub+zip') return facts;
      if (startsWith(file.head, ZIP_SIGNATURE)) return { ...facts, ...(await zipExtras(file.reader)) };
      if (startsWith(file.head, COMPOUND_FILE_SIGNATURE))
        return { ...facts, ...(await compoundFileExtras(file.reader)) };
      return facts;
    },
  };
}
