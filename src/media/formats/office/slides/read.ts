import { corrupt } from '../../reader.js';
import type { Content, Source } from '../convert/content.js';
import { readRepairing } from '../word/repair.js';

export async function readDeck({ extension, archive, recipe }: Source): Promise<Content> {
  if (!archive) throw corrupt(extension.toUpperCase(), 'it is not a ZIP');
  const read = extension === 'odp' ? (await import('./odp.js')).readOdp : (await import('./pptx/read.js')).readPptx;
  return readRepairing(archive, (parts) => read(parts, recipe.pages));
}
