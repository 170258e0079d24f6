import { MB } from '../../../../core/units.js';
import type { Reader } from '../../reader.js';
import type { OfficeFacts } from '../facts.js';
import { type Entry, isPicture, readDirectory, unpack } from '../inspect/zip.js';
import { EMBEDDING_TYPES } from '../inventory/inventory.js';
import { hasHiddenRuns } from '../word/docx/hidden-text.js';

export type Extras = Pick<OfficeFacts, 'hasEmbeddedFiles' | 'hasMacros' | 'hasHiddenText'>;

export const MANIFEST = 'META-INF/manifest.xml';
/** The types that an OpenDocument manifest gives to whole files, as opposed to charts and formulas. */
export const EMBEDDED_DOCUMENT = /oleobject$|opendocument\.(text|spreadsheet|presentation)$/;

const MACROS = /(^|\/)vbaProject\.bin$|^xl\/macrosheets\/.|^Basic\/.+\/(?!script-l[bc]\.xml$)[^/]+$|^Scripts\/.*[^/]$/i;
const ORDINARY_PART = /(\.(xml|rels|vml|odttf|fntdata)|\/|printerSettings\d*\.bin)$|^docProps\//i;
/** A chart's own workbook only repeats the chart's data. */
const CONTENT_RELATIONSHIPS = /^(?!.*\/charts\/).*\.rels$/;
const MAX_INDEX_BYTES = MB;

/** Whether an OOXML or OpenDocument file holds macros, other files or hidden text. */
export async function zipExtras(reader: Reader): Promise<Extras> {
  const entries = await readDirectory(reader);
  const hasMacros = entries.some(({ name }) => MACROS.test(name));
  return {
    ...(hasMacros && { hasMacros }),
    ...((await embedsFiles(reader, entries)) && { hasEmbeddedFiles: true }),
    ...((await hasHiddenRuns(reader, entries)) && { hasHiddenText: true }),
  };
}

async function embedsFiles(reader: Reader, entries: Entry[]): Promise<boolean> {
  const mayBeFile = ({ name }: Entry): boolean => /chunk/i.test(name) || !(ORDINARY_PART.test(name) || isPicture(name));
  if (!entries.some(mayBeFile)) return false;
  const indexes = entries.filter(({ name }) => name === MANIFEST || CONTENT_RELATIONSHIPS.test(name));
  // More is not read in the gateway's process. Unpacking will tell.
  if (indexes.reduce((sum, { size, packedSize }) => sum + Math.max(size, packedSize), 0) > MAX_INDEX_BYTES) return true;
  for (const index of indexes) {
    const tags = (await unpack(reader, index).catch(() => '')).toString().split('<');
    if (tags.some(namesEmbeddedFile)) return true;
  }
  return false;
}

function namesEmbeddedFile(tag: string): boolean {
  const type = /(?:\sType|:media-type)=["']([^"']*)/.exec(tag)?.[1] ?? '';
  if (EMBEDDED_DOCUMENT.test(type)) return !/:full-path=["']\/["']/.test(tag);
  return EMBEDDING_TYPES.includes(type.slice(type.lastIndexOf('/') + 1)) && !/TargetMode=["']External/.test(tag);
}
