import type { Facts } from '../facts.js';

/** Word, Excel, PowerPoint, OpenDocument, RTF or EPUB. */
export interface OfficeFacts extends Facts {
  kind: 'office';
  /** For a ZIP container, the size of its entries by its own directory. */
  unzippedBytes?: number;
  /** For a ZIP container that embeds pictures, how many, by its own directory. */
  pictures?: number;
  /** Why no provider is given the file as it is. It reads on from "because". */
  needsConversion?: string;
  /** For a file that is text, as Excel 2003 XML is. Where it may not be converted, it goes as that text. */
  encoding?: string;
  hasEmbeddedFiles?: boolean;
  hasMacros?: boolean;
  /** By a quick search of a docx. Converting finds more. */
  hasHiddenText?: boolean;
  /** A provider would show the model a 0, or nothing, for their results. */
  hasUncalculatedFormulas?: boolean;
}
