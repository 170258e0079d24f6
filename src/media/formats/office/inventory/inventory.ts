import type { PageSelection } from '../../../../core/page-selection.js';
import type { Passage } from './compare.js';

/** What a file holds, as found without the reader that converts it. */
export interface Inventory {
  passages: Passage[];
  /** The names of the parts that are shown as pictures. */
  pictures: string[];
  charts: number;
  /** The names of the parts that no reader puts into words, by what they are. */
  unreadable: { kind: 'ink' | 'ActiveX' | 'audio or video' | 'unknown'; part: string }[];
}

/** How much of the file the output is meant to hold. */
export interface Extent {
  pages?: PageSelection;
  /** False when sheets were summarised. */
  hasAllCells: boolean;
}

export const isSelected = (pages: PageSelection | undefined, number: number): boolean =>
  pages?.some(([first, last]) => number >= first && number <= last) ?? true;

/** The types of OOXML relationships that lead to a whole file. */
export const EMBEDDING_TYPES = ['oleObject', 'package', 'aFChunk'];
