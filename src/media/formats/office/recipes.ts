import type { PageSelection } from '../../../core/page-selection.js';
import type { PictureBudget } from '../../capacity/picture-budget.js';
import type { UnpackLimits } from '../member-list.js';
import type { OfficeFacts } from './facts.js';

export interface OfficeRecipe {
  facts: OfficeFacts;
  pictures?: PictureBudget;
  /** A spreadsheet past this is summarised. */
  maxTokens: number;
  /** The slides or sheets to convert. */
  pages?: PageSelection;
}

export interface EmbeddedFilesRecipe {
  limits: UnpackLimits;
  /** The slides or sheets whose files are wanted. */
  pages?: PageSelection;
}
