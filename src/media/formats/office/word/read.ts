import { corrupt } from '../../reader.js';
import type { Content, Source } from '../convert/content.js';

export async function readWordProcessing({ extension, archive }: Source): Promise<Content> {
  if (!archive) throw corrupt(extension.toUpperCase(), 'it is not a ZIP');
  if (extension === 'epub') return (await import('./epub.js')).readEpub(archive);
  if (extension === 'odt') return (await import('./odt/read.js')).readOdt(archive);
  return (await import('./docx/read.js')).readDocx(archive);
}
