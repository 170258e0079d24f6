import { toDocument } from '@firecrawl/anydoc';
import { type Archive, writeArchive } from './archive.js';
import { type Content, noteOf } from './content.js';
import { prepareDoc } from './doc.js';
import { spellOutEquations } from './equations.js';
import { MarkdownWriter, PICTURE_MARK } from './markdown.js';
import { spellOutOpenDocument } from './open-document.js';
import { preparePpt } from './ppt.js';
import { spellOutRtf } from './rtf.js';
import type { Prepared } from './side-text.js';
import { markOdp, markPptx, SLIDE_MARK } from './slide-marks.js';
import { raiseNumbers } from './superscripts.js';

const DECKS = new Set(['pptx', 'ppt', 'odp']);

/** A text document, a book or a deck. */
export async function readDocument(input: Buffer, extension: string, archive: Archive | undefined): Promise<Content> {
  const { file, blocks: side, omissions } = prepared(input, extension, archive);
  const document = await toDocument(file);
  const writer = new MarkdownWriter(document);
  const body = document.blocks.map((block) => {
    const text = writer.block(block);
    return DECKS.has(extension) && block.kind === 'blockQuote' ? `Speaker notes:\n${text}` : text;
  });
  const blocks = [...body, ...writer.notes(), ...side];
  let slides = 0;
  return {
    blocks: [...blocks.map((text) => (isSlideMark(text) ? `# Slide ${++slides}` : text)), ...omissions.map(noteOf)],
    assets: document.assets.map(({ data }) => data),
    steps: omissions.map((reason) => ({ action: 'omit', reason })),
    hasText: blocks.some((text) => !isSlideMark(text) && /[^\s#|>-]/.test(text.replace(PICTURE_MARK, ''))),
  };
}

/** The mark may have taken on a bullet or emphasis from the deck's master. */
const isSlideMark = (text: string): boolean =>
  text.includes(SLIDE_MARK) && !/\p{L}/u.test(text.replace(SLIDE_MARK, ''));

function prepared(input: Buffer, extension: string, archive: Archive | undefined): Prepared {
  const alone = (file: Buffer): Prepared => ({ file, blocks: [], omissions: [] });
  if (archive) {
    raiseNumbers(archive);
    if (extension === 'docx') spellOutEquations(archive);
    if (extension === 'pptx') markPptx(archive);
    if (extension === 'odp') markOdp(archive);
    if (extension === 'odp' || extension === 'odt') spellOutOpenDocument(archive);
    return alone(writeArchive(archive));
  }
  if (extension === 'rtf') return alone(spellOutRtf(input));
  try {
    return extension === 'ppt' ? preparePpt(input) : prepareDoc(input);
  } catch {
    // anydoc can still recover the body of a file whose tables are damaged.
    return { ...alone(input), omissions: ['any headers, comments and embedded objects cannot be read'] };
  }
}
