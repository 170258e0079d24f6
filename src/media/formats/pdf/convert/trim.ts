import type { PDFiumDocument } from '@hyzyla/pdfium';
import { GatewayError } from '../../../../core/errors.js';
import type { Step } from '../../../../core/media.js';
import { selectedPages } from '../../../../core/page-selection.js';
import { formatBytes } from '../../../../core/units.js';
import type { Converted, FilePiece } from '../../../run/piece.js';
import { isEncrypted, withPdf } from '../engine.js';
import type { PdfTrimRecipe } from '../recipes.js';
import { pageRanges } from './page-ranges.js';
import { savePages, saveWhole } from './save.js';
import { pagesAsText, pickedPagesAsText } from './to-text.js';

type PdfPiece = FilePiece & { pages: number };

/** Runs in a converter process. */
export function trimPdf(input: Buffer, recipe: PdfTrimRecipe): Promise<Converted> {
  return withPdf(input, async (document) => {
    const total = document.getPageCount();
    const numbers = selectedPages(recipe.pages, total);
    const isWhole = numbers.length === total;
    const steps: Step[] = isWhole ? [] : [{ action: 'pages', reason: `${pageRanges(numbers)} of ${total}, as asked` }];
    const decrypt: Step[] = isEncrypted(document)
      ? [{ action: 'decrypt', reason: 'the model takes no encrypted PDF' }]
      : [];
    const measures = isWhole ? `${total} pages and ${formatBytes(input.length)}` : `${numbers.length} pages picked`;
    const size = `${measures}, with room for ${room(recipe)}`;

    const all = numbers.length > recipe.maxPages ? undefined : await allIfTheyFit(document, input, numbers, recipe);
    if (all && isWhole) {
      const compress: Step[] = input.length > recipe.maxBytes ? [{ action: 'compress', reason: size }] : [];
      return { pieces: [all], steps: [...decrypt, ...compress] };
    }
    if (all) {
      const text = `[The PDF holds only ${pageRanges(numbers)} of ${total}, as asked.]`;
      return { pieces: [all, { type: 'text', text }], steps: [...steps, ...decrypt] };
    }
    if (!recipe.restAsText) {
      const message = `The PDF has ${size}, and cannot be rewritten to fit. Split it, or set media.convert to auto.`;
      throw new GatewayError('media_too_large', message);
    }
    const kept = mostLeadingPages(document, numbers, input.length / total, recipe);
    if (!kept) return pickedPagesAsText(document, recipe);
    const rest = await pagesAsText(document, numbers.slice(kept.pages), recipe.pictures, true);
    const range = `${pageRanges(numbers.slice(0, kept.pages))} of ${total}`;
    const text = `[The PDF holds ${range}. The rest${isWhole ? '' : ' of those asked for'} follows as text.]`;
    return {
      pieces: [kept, { type: 'text', text }, ...rest.pieces],
      steps: [...steps, ...decrypt, { action: 'split', reason: `${size}: ${range} sent as a PDF` }, ...rest.steps],
    };
  });
}

function room({ maxPages, maxBytes }: PdfTrimRecipe): string {
  const limits = [Number.isFinite(maxPages) && `${maxPages} pages`, Number.isFinite(maxBytes) && formatBytes(maxBytes)];
  return limits.filter(Boolean).join(' and ') || 'any size';
}

function piece(bytes: Buffer, pages: number): PdfPiece {
  return { type: 'file', mime: 'application/pdf', bytes, pages };
}

async function allIfTheyFit(
  document: PDFiumDocument,
  input: Buffer,
  numbers: number[],
  { maxBytes }: PdfTrimRecipe,
): Promise<PdfPiece | undefined> {
  let bytes: Buffer | undefined = input;
  if (numbers.length < document.getPageCount()) bytes = savePages(document, numbers);
  else if (isEncrypted(document) || input.length > maxBytes) bytes = await saveWhole(document);
  return bytes && bytes.length <= maxBytes ? piece(bytes, numbers.length) : undefined;
}

/** Each try writes a copy, so the search guesses from the sizes it has seen, and halves only when guesses do badly. */
function mostLeadingPages(
  document: PDFiumDocument,
  numbers: number[],
  meanPageBytes: number,
  recipe: PdfTrimRecipe,
): PdfPiece | undefined {
  let best: PdfPiece | undefined;
  let fits = 0;
  let tooMany = Math.min(numbers.length - 1, recipe.maxPages) + 1;
  let bytesPerPage = meanPageBytes;
  for (let tries = 0; fits + 1 < tooMany; tries++) {
    const guess = fits + Math.floor((recipe.maxBytes - (best?.bytes.length ?? 0)) / bytesPerPage);
    const count = tries < 4 ? Math.min(Math.max(guess, fits + 1), tooMany - 1) : (fits + tooMany) >> 1;
    const bytes = savePages(document, numbers.slice(0, count));
    if (bytes) bytesPerPage = bytes.length / count;
    if (bytes && bytes.length <= recipe.maxBytes) [best, fits] = [piece(bytes, count), count];
    else tooMany = count;
  }
  return best;
}
