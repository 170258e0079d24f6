import type { PageSelection } from '../../../core/page-selection.js';
import type { PictureBudget } from '../../capacity/picture-budget.js';
import type { OfficeFacts } from './facts.js';

export interface OfficeRecipe {
  facts: OfficeFacts;
  pictures?: PictureBudget;
  /** A spreadsheet past this is summarised. */
  maxTokens: number;
  /** The slides or sheets to convert. */
  pages?: PageSelection;
}
