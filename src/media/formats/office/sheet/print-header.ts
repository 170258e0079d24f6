import type { Sheet } from './sheet.js';

/** A font, a size, a colour, or one character. */
const CODE = /&(?:"[^"]*"?|\d{1,3}|K[\dA-F]{2}[\dA-F+-][\dA-F]{3}|.)/gis;
const FIELDS: Record<string, string> = {
  P: 'page',
  N: 'pages',
  D: 'date',
  T: 'time',
  F: 'file',
  Z: 'path',
  A: 'sheet',
};

/** A field such as the page number, which has no value until the sheet is printed. */
export const field = (name: string): string => `{${name}}`;

/** A header or footer in Excel's codes, such as `&LDraft&RPage &P`. */
export function addPrintHeader(sheet: Sheet, kind: 'header' | 'footer', codes: string): void {
  const text = codes.replace(CODE, (code) => {
    const letter = code.slice(1).toUpperCase();
    if (letter === '&') return '&';
    if (/^[LCR]$/.test(letter)) return '\0';
    return FIELDS[letter] ? field(FIELDS[letter]) : '';
  });
  addPrintSections(sheet, kind, text.split('\0'));
}

/** Sections that only number the pages, as a new sheet's do, say nothing. */
export function addPrintSections(sheet: Sheet, kind: 'header' | 'footer', sections: string[]): void {
  const worded = sections.filter((section) => /[\p{L}\p{N}]/u.test(section.replace(/\{\w+\}|\b(?:page|of)\b/gi, '')));
  sheet.note(`Print ${kind}`, worded.map((section) => section.trim()).join(' | '));
}
