import type { Archive } from '../convert/archive.js';
import { resolvePart } from '../convert/relationships.js';
import { attribute } from '../convert/xml.js';
import { type Extent, type Inventory, isSelected } from './inventory.js';
import { namesIn, passagesOf, type TextRules } from './passages.js';

/** Styles, scripts, the templates of indexes, and MathML, which repeats a formula's source. */
const NOT_TEXT =
  /^(styles|automatic-styles|scripts?|binary-data|math|forms|content-validations|dde-links|[\w-]+-source)$/;
/** Their own character data describes other content, or is a number or a date that is filled in. */
const ABOUT_CONTENT = namesIn(`title desc creator creator-initials sender-initials initials date date-string time
  note-citation number page-number page-count`);
const PICTURE = /\.(png|jpe?g|gif|webp|tiff?)$/i;

/** A text, a spreadsheet or a presentation, with the charts in it. */
export function openDocumentInventory(archive: Archive, { pages, hasAllCells }: Extent): Inventory {
  const inventory: Inventory = { passages: [], pictures: [], charts: 0, unreadable: [] };
  const parts = new Set(['content.xml']);
  let [page, framed] = [0, 0];
  const rules: TextRules = {
    skips(name, attributes, path) {
      const parent = path.at(-1);
      const target = (suffix = ''): string => resolvePart(archive, '', `${attribute(attributes, 'href')}${suffix}`);
      if (parent === 'body' && name === 'text') parts.add('styles.xml');
      if (parent === 'presentation' || parent === 'spreadsheet') {
        return name === 'page' || name === 'table' ? !isSelected(pages, ++page) : true;
      }
      if (name === 'frame') framed = 0;
      // A picture that follows something else in its frame only stands in for it.
      if (parent === 'frame' && framed++ === 0 && name === 'image' && PICTURE.test(target())) {
        inventory.pictures.push(target());
      }
      if (name === 'chart' && parent === 'chart') inventory.charts++;
      if (name === 'plugin' && archive.has(target()))
        inventory.unreadable.push({ kind: 'audio or video', part: target() });
      if (name === 'object' && archive.get(target('/content.xml'))?.includes(':chart>'))
        parts.add(target('/content.xml'));
      if (name.endsWith('table-cell')) {
        return !hasAllCells || (attribute(attributes, 'value-type') ?? 'string') !== 'string';
      }
      return NOT_TEXT.test(name);
    },
    read: (data, path) => (ABOUT_CONTENT.has(path.at(-1) ?? '') ? undefined : data),
  };
  const texts = [];
  for (const name of parts) texts.push(passagesOf(archive.get(name), rules));
  return { ...inventory, passages: texts.flat() };
}
