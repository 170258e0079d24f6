import type { Facts } from '../facts.js';

/** Word, Excel, PowerPoint, OpenDocument, RTF or EPUB. */
export interface OfficeFacts extends Facts {
  kind: 'office';
  /** For a ZIP container, the size of its entries by its own directory. */
  unzippedBytes?: number;
  /** For a ZIP container that embeds pictures, how many, by its own directory. */
  pictures?: number;
}
