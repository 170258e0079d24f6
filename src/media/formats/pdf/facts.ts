import type { Facts } from '../facts.js';

export interface PdfFacts extends Facts {
  kind: 'pdf';
  pages: number;
  /** It has an owner password and opens without one. A PDF that does not open is refused when it is inspected. */
  encrypted: boolean;
  /** Which of `JBIG2Decode` and `JPXDecode` its images use. */
  filters: string[];
  /** Its embedded files, if it has any. `names` holds the first few, and `arePinned` is whether pages hold some. */
  attachments?: { count: number; names: string[]; arePinned: boolean };
  /** An XFA form, whose content is not on the pages. */
  isDynamicForm?: true;
  hasScripts?: true;
}
