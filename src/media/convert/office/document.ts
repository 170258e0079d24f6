import { toDocument } from '@firecrawl/anydoc';
import { type Archive, writeArchive } from './archive.js';
import type { Content } from './content.js';
import { MarkdownWriter, PICTURE_MARK } from './markdown.js';
import { markOdp, markPpt, markPptx, SLIDE_MARK } from './slide-marks.js';

const DECKS = new Set(['pptx', 'ppt', 'odp']);

/** A text document, a book or a deck. */
export async function readDocument(input: Buffer, extension: string, archive: Archive | undefined): Promise<Content> {
  const document = await toDocument(prepared(input, extension, archive));
  const writer = new MarkdownWriter(document);
  const body = document.blocks.map((block) => {
    const text = writer.block(block);
    return DECKS.has(extension) && block.kind === 'blockQuote' ? `Speaker notes:\n${text}` : text;
  });
  const blocks = [...body, ...writer.notes()];
  let slides = 0;
  return {
    blocks: blocks.map((text) => (isSlideMark(text) ? `# Slide ${++slides}` : text)),
    assets: document.assets.map(({ data }) => data),
    steps: [],
    hasText: blocks.some((text) => !isSlideMark(text) && /[^\s#|>-]/.test(text.replace(PICTURE_MARK, ''))),
  };
}

/** The mark may have taken on a bullet or emphasis from the deck's master. */
const isSlideMark = (text: string): boolean =>
  text.includes(SLIDE_MARK) && !/\p{L}/u.test(text.replace(SLIDE_MARK, ''));

function prepared(input: Buffer, extension: string, archive: Archive | undefined): Buffer {
  if (!archive) return extension === 'ppt' ? markPpt(input) : input;
  if (extension === 'pptx') markPptx(archive);
  if (extension === 'odp') markOdp(archive);
  return writeArchive(archive);
}
