import type { TextFacts } from './facts.js';

export interface TableRecipe {
  facts: TextFacts;
  maxTokens: number;
}
