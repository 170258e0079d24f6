import type { Facts } from '../facts.js';

export interface TextFacts extends Facts {
  kind: 'text';
  /** In lower case: `utf-8`, `utf-16le`, `windows-1252`, `shift_jis`. */
  encoding: string;
  /** Set when the encoding is a guess, and this one would make nearly as much sense. */
  otherEncoding?: string;
  /** An estimate for the whole text. */
  tokens: number;
  /** Whether it holds a `data:` URL in base64. */
  hasInlineFiles?: boolean;
  /** As a log does that was being written during a crash, or was emptied while open. */
  hasNulRuns?: boolean;
  /** Whether its start holds control characters that text does not use. */
  hasControls?: boolean;
  /** For HTML that a server gave as a page. */
  isFetchedPage?: boolean;
}

export function exampleText(mime: string): Omit<TextFacts, 'bytes'> {
  return { kind: 'text', mime, encoding: 'utf-8', tokens: 1000 };
}
