import type { PageSelection } from '../../../../core/page-selection.js';
import { childOf, childrenOf, parseXml } from '../../markup/xml-tree.js';
import type { Archive } from '../convert/archive.js';
import { type Relationship, relationshipsOf, targetsOf } from '../convert/relationships.js';
import { isSelected } from './inventory.js';
import { namesIn } from './passages.js';

export interface Part {
  name: string;
  /** Of the relationship that leads to it. */
  type: string;
  /** The type of the part that has that relationship. */
  ownerType?: string;
  /** Only for a part of one of the `CONTENT` types. */
  relationships?: Map<string, Relationship>;
}

const PAGES = namesIn('slide worksheet chartsheet dialogsheet xlMacrosheet xlIntlMacrosheet');
const CONTENT = namesIn(`officeDocument header footer footnotes endnotes comments threadedComment slide notesSlide
  worksheet chartsheet dialogsheet drawing chart chartEx chartUserShapes diagramData`);
const USUAL_MAIN_PART = /^(word\/document|xl\/workbook|ppt\/presentation)\d*\.(xml|bin)$/i;

export const mainPartOf = (archive: Archive): string | undefined =>
  targetsOf(readableRelationships(archive, ''), 'officeDocument').find((name) => archive.has(name)) ??
  [...archive.keys()].find((name) => USUAL_MAIN_PART.test(name));

/** The parts of an OOXML package that its content leads to, leaving out slides and sheets that are not selected. */
export function partsOf(archive: Archive, pages?: PageSelection): Part[] {
  const main = mainPartOf(archive) ?? '';
  const parts = new Map<string, Part>([[main, { name: main, type: 'officeDocument' }]]);
  for (const part of parts.values()) {
    if (!CONTENT.has(part.type)) continue;
    const relationships = readableRelationships(archive, part.name);
    part.relationships = relationships;
    const shown = part.name === main ? selectedPagesOf(archive, main, relationships, pages) : [];
    const others = [...relationships.values()].filter(({ type }) => !PAGES.has(type));
    for (const { type, target: name, external } of [...shown, ...others]) {
      if (!external && archive.has(name) && !parts.has(name)) parts.set(name, { name, type, ownerType: part.type });
    }
  }
  return [...parts.values()];
}

function selectedPagesOf(
  archive: Archive,
  main: string,
  relationships: Map<string, Relationship>,
  pages: PageSelection | undefined,
): Relationship[] {
  const all = [...relationships.values()].filter(({ type }) => PAGES.has(type));
  // A binary workbook does not list its sheets in XML.
  if (all.length === 0 || !main.endsWith('.xml')) return pages ? [] : all;
  const root = parseXml(archive.get(main));
  return childrenOf(childOf(root, 'sldIdLst') ?? childOf(root, 'sheets'))
    .filter((_, index) => isSelected(pages, index + 1))
    .flatMap(({ attributes }) => relationships.get(attributes['r:id'] ?? '') ?? []);
}

function readableRelationships(archive: Archive, part: string): Map<string, Relationship> {
  try {
    return relationshipsOf(archive, part);
  } catch {
    // It is for the reader of that part to refuse the file, or to do without.
    return new Map();
  }
}
