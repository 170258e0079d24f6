import type { PictureBudget } from '../../capacity/picture-budget.js';

/** A PDF stays a PDF, without encryption, as far as it fits. */
export interface PdfTrimRecipe {
  maxPages: number;
  maxBytes: number;
  /** Whether the pages that do not fit may follow as text. If not, a PDF that does not fit whole is refused. */
  restAsText: boolean;
  /** For those of the later pages that need a picture. */
  pictures?: PictureBudget;
}

export interface PdfTextRecipe {
  pictures?: PictureBudget;
}
