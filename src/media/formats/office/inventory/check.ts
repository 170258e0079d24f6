import { createHash } from 'node:crypto';
import { posix } from 'node:path';
import { quoteName } from '../../../../core/wrapper-text.js';
import { shownPath } from '../../member-list.js';
import type { Archive } from '../convert/archive.js';
import { type Content, noteOf, type Source } from '../convert/content.js';
import { epubInventory } from './epub.js';
import type { Inventory } from './inventory.js';
import { withMissingText } from './missing-text.js';
import { ooxmlInventory } from './ooxml.js';
import { openDocumentInventory } from './open-document.js';

const MAX_NAMED = 10;

/** Holds a reader's output against an inventory of the file. What it lacks is added, or else reported. */
export function checkAgainstInventory(content: Content, { archive, extension, recipe }: Source): Content {
  if (!archive) return content;
  const hasAllCells = !content.steps.some(({ action }) => action.startsWith('summar'));
  const take =
    extension === 'epub' ? epubInventory : extension.startsWith('od') ? openDocumentInventory : ooxmlInventory;
  const inventory = take(archive, { pages: recipe.pages, hasAllCells });
  const omissions = [...missingCharts(content, inventory), ...unreportedParts(content, inventory)];
  const { blocks, steps, hasText } = withMissingText(content, inventory.passages);
  return {
    blocks: [...blocks, ...omissions.map(noteOf)],
    assets: [...content.assets, ...missingPictures(content, inventory, archive)],
    steps: [...steps, ...omissions.map((reason) => ({ action: 'omit', reason }))],
    hasText,
  };
}

function missingCharts({ blocks }: Content, { charts }: Inventory): string[] {
  const carried = blocks.reduce((count, block) => count + block.split('[Chart').length - 1, 0);
  return charts > carried ? [`${charts - carried} of ${charts} charts are not included`] : [];
}

function missingPictures({ assets }: Content, { pictures }: Inventory, archive: Archive): Buffer[] {
  const same = new Set(assets);
  const others = [...new Set(pictures)].flatMap((name) => archive.get(name) ?? []).filter((data) => !same.has(data));
  const hashOf = (data: Buffer): string => createHash('sha256').update(data).digest('hex');
  const copies = new Set(others.length > 0 ? assets.map(hashOf) : []);
  return others.filter((data) => !copies.has(hashOf(data)));
}

/** A reader that met such a part has said so in a step of its own. */
function unreportedParts({ steps }: Content, { unreadable }: Inventory): string[] {
  return [...new Set(unreadable.map(({ kind }) => kind))].flatMap((kind) => {
    if (steps.some(({ action, reason }) => action === 'omit' && ` ${reason}`.includes(` ${kind} `))) return [];
    const parts = [...new Set(unreadable.filter((each) => each.kind === kind).map(({ part }) => part))];
    const named = parts.slice(0, MAX_NAMED).map((part) => quoteName(shownPath(posix.basename(part))));
    const rest = parts.length > named.length ? ` and ${parts.length - named.length} more` : '';
    return [`the file's ${kind} parts are not included: ${named.join(', ')}${rest}`];
  });
}
