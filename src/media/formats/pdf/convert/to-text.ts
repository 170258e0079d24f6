import type { PDFiumDocument } from '@hyzyla/pdfium';
import { GatewayError } from '../../../../core/errors.js';
import { selectedPages } from '../../../../core/page-selection.js';
import type { PictureBudget } from '../../../capacity/picture-budget.js';
import type { Converted, Piece } from '../../../run/piece.js';
import { withPdf } from '../engine.js';
import type { PdfTextRecipe } from '../recipes.js';
import { pageRanges } from './page-ranges.js';
import { GAPS, type Gap, type PageContent, readPage } from './read-page.js';
import { renderPage } from './render-page.js';

/** A book of formulas has an unmapped sign on nearly every page, and would be sent twice over. */
const MAX_PICTURES_FOR_CHARACTERS = 5;
const OMISSIONS: Record<Gap, string> = {
  scan: 'Scanned or unreadable text is not included',
  marks: 'Drawn check boxes, ticks or crosses are not included, so the text may not show which answer is marked',
  figure: 'Pictures, charts or markings are not included',
  table: 'The exact layout of a table is not included, so some values may be in the wrong column',
  characters: 'Some characters have no Unicode mapping, and are given as \ufffd or may be wrong',
  damaged: 'Damaged pages are not included',
};

/** Runs in a converter process. */
export function pdfToText(input: Buffer, recipe: PdfTextRecipe): Promise<Converted> {
  return withPdf(input, (document) => pickedPagesAsText(document, recipe));
}

export async function pickedPagesAsText(document: PDFiumDocument, recipe: PdfTextRecipe): Promise<Converted> {
  const { pictures, pages, hasOtherContent } = recipe;
  const total = document.getPageCount();
  const numbers = selectedPages(pages, total);
  const { pieces, steps } = await pagesAsText(document, numbers, pictures, hasOtherContent);
  if (numbers.length === total) return { pieces, steps };
  const picked = `${pageRanges(numbers)} of ${total}`;
  return {
    pieces: [{ type: 'text', text: `[Only ${picked}, as asked.]` }, ...pieces],
    steps: [{ action: 'pages', reason: `${picked}, as asked` }, ...steps],
  };
}

/** Pages as text, with a picture after each that needs one and gets one. Refused if that is nothing, and all there is. */
export async function pagesAsText(
  document: PDFiumDocument,
  numbers: number[],
  pictures?: PictureBudget,
  hasOtherContent = false,
): Promise<Converted> {
  const pages = numbers.map((number) => readPage(document, number));
  const shown = choosePictures(pages, pictures);
  const hasText = pages.some(({ text }) => text);
  if (!hasOtherContent && shown.size === 0 && !hasText) throw nothingToSend(pages, pictures);

  const isOcr = pictures?.purpose === 'ocr';
  const { pieces, steps }: Converted = { pieces: [], steps: [] };
  if (hasText) steps.push({ action: 'extract-text', reason: `${listed(pages)} as text` });
  for (const page of pages) {
    const isBlank = !page.text && page.gaps.length === 0;
    const label = shown.has(page) && !isOcr ? ', with its picture' : isBlank ? ', blank' : '';
    appendText(pieces, `[Page ${page.number}${label}]\n${page.text}`.trimEnd());
    if (pictures && shown.has(page)) pieces.push(await renderPage(document, page, pictures));
  }
  if (shown.size > 0) {
    const purpose = isOcr ? 'for OCR' : 'for what text alone does not show';
    steps.push({
      action: 'render-pages',
      reason: `${listed(pages.filter((page) => shown.has(page)))} as pictures, ${purpose}`,
    });
  }
  const hiding = pages.filter(({ hasHiddenText }) => hasHiddenText);
  if (hiding.length > 0)
    steps.push({ action: 'hidden', reason: `text that a reader would not see, on ${listed(hiding)}` });

  for (const gap of GAPS) {
    // OCR gives the words in a picture, and nothing else of it.
    const isClosedByPicture = !isOcr || gap === 'scan';
    const left = pages.filter((page) => page.gaps.includes(gap) && !(isClosedByPicture && shown.has(page)));
    if (left.length === 0) continue;
    const note = `${OMISSIONS[gap]}: ${listed(left)}`;
    const isFull = shown.size === pictures?.maxCount;
    const noRoom = isFull
      ? `there is room for ${shown.size} pictures`
      : 'pick them with `pages` to send their pictures';
    const cause = pictures && isClosedByPicture ? noRoom : 'no pictures can be sent';
    appendText(pieces, `[${note}.]`);
    steps.push({ action: 'omit', reason: gap === 'damaged' ? note : `${note}; ${cause}` });
  }
  return { pieces, steps };
}

const listed = (pages: PageContent[]): string => pageRanges(pages.map(({ number }) => number));

/** By the need that `GAPS` gives. Among figures, the largest first. */
function choosePictures(pages: PageContent[], budget?: PictureBudget): Set<PageContent> {
  const needsPicture = ({ gaps: [gap], isMostlyImage }: PageContent): boolean | undefined =>
    budget?.purpose === 'ocr' ? gap === 'scan' || isMostlyImage : gap && gap !== 'damaged';
  const rank = ({ gaps: [gap = 'figure'], artwork }: PageContent): number =>
    GAPS.indexOf(gap) - (gap === 'figure' ? artwork / 2 : 0);
  const surplus = new Set(
    pages
      .filter(({ gaps, isMostlyImage }) => gaps[0] === 'characters' && !isMostlyImage)
      .slice(MAX_PICTURES_FOR_CHARACTERS),
  );
  const wanted = pages.filter((page) => needsPicture(page) && !surplus.has(page)).sort((a, b) => rank(a) - rank(b));
  const isWordless = pages.every(({ gaps, text }) => !gaps.includes('damaged') && !text);
  return new Set((isWordless && wanted.length === 0 ? pages.slice(0, 1) : wanted).slice(0, budget?.maxCount ?? 0));
}

function appendText(pieces: Piece[], text: string): void {
  const last = pieces.at(-1);
  if (last?.type === 'text') last.text += `\n\n${text}`;
  else pieces.push({ type: 'text', text });
}

function nothingToSend(pages: PageContent[], pictures?: PictureBudget): GatewayError {
  if (pages.some(({ gaps }) => gaps.includes('damaged')))
    return new GatewayError('invalid_media', 'The PDF is corrupt and its pages do not open. Export it again.');
  const wayOut = pictures
    ? 'the request has no room left for pictures. Send fewer images with it.'
    : 'the model takes no pictures. Use a vision model, or set media.describer.';
  return new GatewayError(
    'unsupported_media',
    `The PDF has no readable text on ${listed(pages)}, as with a scan, and ${wayOut}`,
  );
}
