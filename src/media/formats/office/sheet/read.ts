import type { Content, Source } from '../convert/content.js';
import { sideText } from '../convert/side-text.js';
import { readSpreadsheet } from '../convert/spreadsheet.js';

export async function readWorkbook({ input, extension, archive, recipe }: Source): Promise<Content> {
  const content = await readSpreadsheet(input, extension, archive, recipe.maxTokens);
  const extra = archive ? sideText(archive, extension) : [];
  return { ...content, blocks: [...content.blocks, ...extra], hasText: content.hasText || extra.length > 0 };
}
