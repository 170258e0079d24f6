import { MB } from '../core/units.js';
import { type Transfer, upload } from './api.js';
import type { Attachment } from './conversation.js';

/** A larger file is uploaded once, rather than sent again for every model and turn. */
const MAX_INLINE_BYTES = MB;
const UPLOAD_LIFE_SECONDS = 3600;

/** A file from this computer, or one that a request can already name. */
export type Source = File | Attachment;

export async function toAttachment(source: Source, transfer: Transfer): Promise<Attachment> {
  if (!(source instanceof File)) return source;
  const { name } = source;
  if (source.size <= MAX_INLINE_BYTES) return { name, kind: 'data', value: await toDataUrl(source) };
  return { name, kind: 'file', value: (await upload(source, transfer, UPLOAD_LIFE_SECONDS)).id };
}

/** The name leaves out the query, which may be a signature. */
export function fromUrl(url: string): Attachment {
  return { name: url.replace(/[?#].*/s, ''), kind: 'url', value: url };
}

function toDataUrl(file: File): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = (): void => resolve(String(reader.result));
    reader.onerror = (): void => reject(new Error(`${file.name} cannot be read. If it is a folder, give its files.`));
    reader.readAsDataURL(file);
  });
}
