import { corrupt } from '../../reader.js';
import type { Content, Source } from '../convert/content.js';
import { readRepairing } from './repair.js';

export async function readWordProcessing({ extension, archive }: Source): Promise<Content> {
  if (!archive) throw corrupt(extension.toUpperCase(), 'it is not a ZIP');
  if (extension === 'epub') return readRepairing(archive, (await import('./epub.js')).readEpub);
  if (extension === 'odt') return readRepairing(archive, (await import('./odt/read.js')).readOdt);
  return readRepairing(archive, (await import('./docx/read.js')).readDocx);
}
