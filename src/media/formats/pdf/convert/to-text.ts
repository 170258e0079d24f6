import type { PDFiumDocument } from '@hyzyla/pdfium';
import { GatewayError } from '../../../../core/errors.js';
import type { PictureBudget } from '../../../capacity/picture-budget.js';
import type { Converted, Piece } from '../../../run/piece.js';
import { internalsOf, withPdf } from '../engine.js';
import type { PdfTextRecipe } from '../recipes.js';
import { pageRanges, pagesFrom } from './page-ranges.js';
import { type PageContent, readPage } from './read-page.js';
import { renderPage } from './render-page.js';

const DYNAMIC_FORM = 2;
const OMISSIONS = {
  scan: 'Scanned or unreadable text is not included',
  figure: 'Pictures, charts or markings are not included',
  damaged: 'Damaged pages are not included',
};

/** Runs in a converter process. */
export function pdfToText(input: Buffer, { pictures }: PdfTextRecipe): Promise<Converted> {
  return withPdf(input, (document) => pagesAsText(document, 1, pictures));
}

/** The pages from `first` to the end, as text, with a picture after each that needs one and gets one. */
export async function pagesAsText(
  document: PDFiumDocument,
  first: number,
  pictures?: PictureBudget,
): Promise<Converted> {
  const pages = pagesFrom(first, document.getPageCount()).map((number) => readPage(document, number));
  const shown = choosePictures(pages, pictures?.maxCount ?? 0);
  if (first === 1 && shown.size === 0 && !pages.some(({ text }) => text)) throw nothingToSend(pages, pictures);

  const { pieces, steps }: Converted = { pieces: [], steps: [] };
  if (pages.some(({ text }) => text)) steps.push({ action: 'extract-text', reason: `${listed(pages)} as text` });
  for (const page of pages) {
    const label = shown.has(page) ? ', with its picture' : page.text || page.gap ? '' : ', blank';
    appendText(pieces, `[Page ${page.number}${label}]\n${page.text}`.trimEnd());
    if (pictures && shown.has(page)) pieces.push(await renderPage(document, page, pictures.limits));
  }
  if (shown.size > 0) {
    const reason = `${listed(pages.filter((page) => shown.has(page)))} as pictures, for scans or figures`;
    steps.push({ action: 'render-pages', reason });
  }

  const omit = (note: string, cause = ''): void => {
    appendText(pieces, `[${note}.]`);
    steps.push({ action: 'omit', reason: note + cause });
  };
  const cause = pictures ? `; there is room for ${pictures.maxCount} pictures` : '; no pictures can be sent';
  for (const [gap, note] of Object.entries(OMISSIONS)) {
    const left = pages.filter((page) => page.gap === gap && !shown.has(page));
    if (left.length > 0) omit(`${note}: ${listed(left)}`, gap === 'damaged' ? '' : cause);
  }
  const { pdfium, handle } = internalsOf(document);
  const attached = pdfium._FPDFDoc_GetAttachmentCount(handle);
  if (attached > 0) omit(`Files attached to the PDF are not included: ${attached}`);
  if (pdfium._FPDF_GetFormType(handle) === DYNAMIC_FORM) omit('The content of a dynamic (XFA) form is not included');
  return { pieces, steps };
}

const listed = (pages: PageContent[]): string => pageRanges(pages.map(({ number }) => number));

/** Scans in their order, and then the largest figures. */
function choosePictures(pages: PageContent[], maxCount: number): Set<PageContent> {
  const scans = pages.filter(({ gap }) => gap === 'scan');
  const figures = pages.filter(({ gap }) => gap === 'figure').sort((a, b) => b.artwork - a.artwork);
  const blank = pages.every(({ gap, text }) => !gap && !text) ? pages.slice(0, 1) : [];
  return new Set([...scans, ...figures, ...blank].slice(0, maxCount));
}

function appendText(pieces: Piece[], text: string): void {
  const last = pieces.at(-1);
  if (last?.type === 'text') last.text += `\n\n${text}`;
  else pieces.push({ type: 'text', text });
}

function nothingToSend(pages: PageContent[], pictures?: PictureBudget): GatewayError {
  if (pages.some(({ gap }) => gap === 'damaged'))
    return new GatewayError('invalid_media', 'The PDF is corrupt and its pages do not open. Export it again.');
  const wayOut = pictures
    ? 'the request has no room left for pictures. Send fewer images with it.'
    : 'the model takes no pictures. Use a vision model, or set media.describer.';
  return new GatewayError(
    'unsupported_media',
    `The PDF has no readable text on ${listed(pages)}, as with a scan, and ${wayOut}`,
  );
}
