import type { UnpackLimits } from '../member-list.js';
import type { TextFacts } from './facts.js';

export interface TableRecipe {
  facts: TextFacts;
  maxTokens: number;
}

export interface UnpackRecipe {
  facts: Pick<TextFacts, 'mime' | 'encoding' | 'isFetchedPage'>;
  limits: UnpackLimits;
}
