import type { Content, Source } from '../convert/content.js';
import { readDocument } from '../convert/document.js';
import { sideText } from '../convert/side-text.js';

export async function readLegacy({ input, extension, archive }: Source): Promise<Content> {
  const content = await readDocument(input, extension, archive);
  const extra = archive ? sideText(archive, extension) : [];
  return { ...content, blocks: [...content.blocks, ...extra], hasText: content.hasText || extra.length > 0 };
}
