import type { PictureBudget } from '../../../capacity/picture-budget.js';
import type { Converted, Piece } from '../../../run/piece.js';
import { withPdf } from '../engine.js';
import { readPage } from './read-page.js';
import { renderPage } from './render-page.js';

/** Runs in a converter process. Pictures of the leading pages, for a person to look at. */
export function firstPages(input: Buffer, budget: PictureBudget): Promise<Converted> {
  return withPdf(input, async (document) => {
    const pieces: Piece[] = [];
    for (let number = 1; number <= Math.min(budget.maxCount, document.getPageCount()); number++) {
      pieces.push(await renderPage(document, readPage(document, number), budget));
    }
    return { pieces, steps: [] };
  });
}
