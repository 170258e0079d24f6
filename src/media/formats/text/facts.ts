import type { Facts } from '../facts.js';

export interface TextFacts extends Facts {
  kind: 'text';
  /** A name that iconv-lite knows, in lower case: `utf-8`, `utf-16le`, `windows-1252`, `shift_jis`. */
  encoding: string;
  /** An estimate for the whole text. */
  tokens: number;
}
