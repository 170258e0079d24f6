import type { PageSelection } from '../../../core/page-selection.js';
import type { PictureBudget } from '../../capacity/picture-budget.js';
import type { UnpackLimits } from '../member-list.js';

export interface PdfTextRecipe {
  pages?: PageSelection;
  /** For those of the pages given as text that need a picture. */
  pictures?: PictureBudget;
  /** Embedded files or a dynamic form follow, so pages with nothing to read are no reason to refuse the file. */
  hasOtherContent?: boolean;
}

/** A PDF stays a PDF, without encryption, as far as it fits. */
export interface PdfTrimRecipe extends PdfTextRecipe {
  maxPages: number;
  maxBytes: number;
  /** Whether the pages that do not fit may follow as text. If not, a PDF that does not fit whole is refused. */
  restAsText: boolean;
}

export interface PdfUnpackRecipe {
  limits: UnpackLimits;
  hasPinnedFiles: boolean;
  isDynamicForm: boolean;
}
