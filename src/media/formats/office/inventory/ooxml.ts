import { isSymbolFont } from '../../markup/symbol-fonts.js';
import type { Archive } from '../convert/archive.js';
import { attribute } from '../convert/xml.js';
import type { Passage } from './compare.js';
import { EMBEDDING_TYPES, type Extent, type Inventory } from './inventory.js';
import { type Part, partsOf } from './package-parts.js';
import { namesIn, passagesOf, type TextRules } from './passages.js';

/** Field codes, positions, formulas, settings, and what repeats other content. */
const NOT_TEXT = namesIn(`Fallback extLst instrText delInstrText fldData binData fld positionH positionV sizeRelH
  sizeRelV OLEObject oleObj timing tableStyleId rPh f formula formula1 formula2 definedNames headerFooter authors
  from to numCache numLit numDim formatCode separator binary`);
/** The types of parts that hold styles, settings, indexes, or copies of other content. */
const NOT_CONTENT =
  /^(styles|theme|settings|webSettings|font|numbering|customXml|customProperty|glossary|slideLayout|slideUpdate|\w+Master|\w+Props?$|table|tags|comment|authors|people|person|calcChain|sharedStrings|printerSettings|queryTable|pivot|connections|externalLink|\w*[mM]etadata|vmlDrawing|diagram|chart|hdphoto|image|vba|keyMap|attachedToolbars|rd[A-Z]|richV|slicer|timeline|revision|changesInfo|usernames|xl[A-Z]|volatile|xmlMaps|wsSortMap|recipientData|legacyDocTextInfo|intelligence)/;
const ESCAPE = /_x([\dA-F]{4})_/gi;
const INK = /(^|\/)ink\//;

/** A Word, Excel or PowerPoint package. */
export function ooxmlInventory(archive: Archive, { pages, hasAllCells }: Extent): Inventory {
  const parts = partsOf(archive, pages);
  const inventory: Inventory = { passages: [], pictures: [], charts: 0, unreadable: [] };
  const usedStrings = new Set<number>();
  const copies = new Set(parts.flatMap(copiesOfThreads));
  const texts: Passage[][] = [];
  for (const part of parts) {
    const { name, type, relationships } = part;
    if (type === 'chart' || type === 'chartEx') inventory.charts++;
    const kind = relationships ? undefined : unreadableKind(part, archive);
    if (kind) inventory.unreadable.push({ kind, part: name });
    if (!relationships || name.endsWith('.bin') || copies.has(name)) continue;
    if (!hasAllCells && ['worksheet', 'comments', 'threadedComment'].includes(type)) continue;
    texts.push(passagesOf(archive.get(name), rulesFor(part, inventory.pictures, usedStrings)));
  }

  const strings = parts.find(({ type }) => type === 'sharedStrings');
  if (strings && usedStrings.size > 0) {
    const { skips, read } = rulesFor(strings, [], usedStrings);
    let index = 0;
    const skipsUnused: TextRules['skips'] = (name, ...rest) =>
      name === 'si' ? !usedStrings.has(index++) : skips(name, ...rest);
    texts.push(passagesOf(archive.get(strings.name), { skips: skipsUnused, read }));
  }
  return { ...inventory, passages: texts.flat() };
}

/** Excel stores each thread of comments again as a note, with a notice for its older versions. */
function copiesOfThreads({ relationships }: Part): string[] {
  const related = [...(relationships?.values() ?? [])];
  if (!related.some(({ type }) => type === 'threadedComment')) return [];
  return related.filter(({ type }) => type === 'comments').map(({ target }) => target);
}

function unreadableKind(
  { name, type, ownerType }: Part,
  archive: Archive,
): Inventory['unreadable'][number]['kind'] | undefined {
  if (INK.test(name)) return 'ink';
  // A text document's reader gives the answer in each of its controls, or reports it.
  if (type === 'control') return ownerType === 'officeDocument' ? undefined : 'ActiveX';
  if (['audio', 'video', 'media'].includes(type)) return 'audio or video';
  if (NOT_CONTENT.test(type) || EMBEDDING_TYPES.includes(type)) return undefined;
  const holdsData =
    !name.endsWith('.xml') || passagesOf(archive.get(name), { skips: () => false, read: (data) => data }).length > 0;
  return holdsData ? 'unknown' : undefined;
}

/** The rules also note the pictures that the part shows, and the shared strings that its cells use. */
function rulesFor({ type, relationships }: Part, pictures: string[], usedStrings: Set<number>): TextRules {
  let cellType: string | undefined;
  let isSymbolRun = false;
  return {
    skips(name, attributes, path) {
      if (name === 'c') cellType = attributes.t;
      else if (name === 'r' || name === 'si') isSymbolRun = false;
      else if (path.at(-1) === 'rPr' && ['rFonts', 'rFont', 'latin'].includes(name)) {
        isSymbolRun = Object.values(attributes).some(isSymbolFont);
      } else if (name === 'blip' && path.at(-2) === 'pic') {
        const picture = relationships?.get(attribute(attributes, 'embed') ?? '');
        if (picture) pictures.push(picture.target);
      }
      return NOT_TEXT.has(name);
    },
    read(data, path) {
      // A cell's value is a number that is shown in some format, or the index of a string.
      if (type === 'worksheet' && path.at(-1) === 'v') {
        if (cellType === 's') usedStrings.add(Number(data));
        if (cellType !== 'str') return undefined;
      }
      if (isSymbolRun && path.at(-2) === 'r') return undefined;
      return data.replace(ESCAPE, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));
    },
  };
}
