import type { Step } from '../../../../core/media.js';
import type { OfficeRecipe } from '../recipes.js';
import type { Archive } from './archive.js';

/** What each family's reader is given. */
export interface Source {
  input: Buffer;
  extension: string;
  /** For a file that is a ZIP. */
  archive?: Archive;
  recipe: OfficeRecipe;
}

/** A file as Markdown, before its pictures are placed. */
export interface Content {
  blocks: string[];
  /** Embedded pictures and objects, by the ids in the blocks' marks. */
  assets: Buffer[];
  steps: Step[];
  /** Whether it has any words of its own, apart from the headings that number its slides or sheets. */
  hasText: boolean;
}

/** A step's reason, as a note for the model. */
export const noteOf = (reason: string): string => `[${reason.charAt(0).toUpperCase()}${reason.slice(1)}.]`;
