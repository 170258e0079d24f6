import type { PDFiumDocument } from '@hyzyla/pdfium';
import { GatewayError } from '../../../../core/errors.js';
import type { Step } from '../../../../core/media.js';
import { formatBytes } from '../../../../core/units.js';
import type { Converted, FilePiece } from '../../../run/piece.js';
import { isEncrypted, withPdf } from '../engine.js';
import type { PdfTrimRecipe } from '../recipes.js';
import { pageRanges, pagesFrom } from './page-ranges.js';
import { saveLeadingPages, saveWhole } from './save.js';
import { pagesAsText } from './to-text.js';

type PdfPiece = FilePiece & { pages: number };

/** Runs in a converter process. */
export function trimPdf(input: Buffer, recipe: PdfTrimRecipe): Promise<Converted> {
  return withPdf(input, async (document) => {
    const total = document.getPageCount();
    const encrypted = isEncrypted(document);
    const decrypt: Step[] = encrypted ? [{ action: 'decrypt', reason: 'the model takes no encrypted PDF' }] : [];
    const size = `${total} pages and ${formatBytes(input.length)}, with room for ${room(recipe)}`;

    const kept = (await wholeIfItFits(document, input, recipe)) ?? mostLeadingPages(document, input.length, recipe);
    if (kept?.pages === total) {
      const compress: Step[] = input.length > recipe.maxBytes ? [{ action: 'compress', reason: size }] : [];
      return { pieces: [kept], steps: [...decrypt, ...compress] };
    }
    if (!recipe.restAsText) {
      const message = `The PDF has ${size}, and cannot be rewritten to fit. Split it, or set media.convert to auto.`;
      throw new GatewayError('media_too_large', message);
    }
    const rest = await pagesAsText(document, (kept?.pages ?? 0) + 1, recipe.pictures);
    if (!kept) return rest;
    const range = `${pageRanges(pagesFrom(1, kept.pages))} of ${total}`;
    return {
      pieces: [kept, { type: 'text', text: `[The PDF holds ${range}. The rest follows as text.]` }, ...rest.pieces],
      steps: [...decrypt, { action: 'split', reason: `${size}: ${range} sent as a PDF` }, ...rest.steps],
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

async function wholeIfItFits(
  document: PDFiumDocument,
  input: Buffer,
  recipe: PdfTrimRecipe,
): Promise<PdfPiece | undefined> {
  const pages = document.getPageCount();
  if (pages > recipe.maxPages) return undefined;
  const bytes = isEncrypted(document) || input.length > recipe.maxBytes ? await saveWhole(document) : input;
  return bytes && bytes.length <= recipe.maxBytes ? piece(bytes, pages) : undefined;
}

/** Each try writes a copy, so the search guesses from the sizes it has seen, and halves only when guesses do badly. */
function mostLeadingPages(document: PDFiumDocument, inputBytes: number, recipe: PdfTrimRecipe): PdfPiece | undefined {
  const total = document.getPageCount();
  let best: PdfPiece | undefined;
  let fits = 0;
  let tooMany = Math.min(total - 1, recipe.maxPages) + 1;
  let bytesPerPage = inputBytes / total;
  for (let tries = 0; fits + 1 < tooMany; tries++) {
    const guess = fits + Math.floor((recipe.maxBytes - (best?.bytes.length ?? 0)) / bytesPerPage);
    const count = tries < 4 ? Math.min(Math.max(guess, fits + 1), tooMany - 1) : (fits + tooMany) >> 1;
    const bytes = saveLeadingPages(document, count);
    if (bytes) bytesPerPage = bytes.length / count;
    if (bytes && bytes.length <= recipe.maxBytes) [best, fits] = [piece(bytes, count), count];
    else tooMany = count;
  }
  return best;
}
