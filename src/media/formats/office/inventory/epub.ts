import type { Archive } from '../convert/archive.js';
import type { Inventory } from './inventory.js';
import { namesIn, passagesOf, type TextRules } from './passages.js';

const NOT_TEXT = namesIn('head script style template nav math svg noscript audio video object');
const RULES: TextRules = { skips: (name) => NOT_TEXT.has(name), read: (data) => data };

/** Every chapter in the book, whether or not its spine lists it. */
export function epubInventory(archive: Archive): Inventory {
  const passages = [...archive].flatMap(([name, part]) => (/\.x?html?$/i.test(name) ? passagesOf(part, RULES) : []));
  return { passages, pictures: [], charts: 0, unreadable: [] };
}
