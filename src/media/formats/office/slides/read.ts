import { corrupt } from '../../reader.js';
import type { Content, Source } from '../convert/content.js';

export async function readDeck({ extension, archive, recipe }: Source): Promise<Content> {
  if (!archive) throw corrupt(extension.toUpperCase(), 'it is not a ZIP');
  if (extension === 'odp') return (await import('./odp.js')).readOdp(archive, recipe.pages);
  return (await import('./pptx/read.js')).readPptx(archive, recipe.pages);
}
