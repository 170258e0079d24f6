import { mapSymbolText } from '../../markup/symbol-fonts.js';

/** What a field's instruction does to its stored result. */
export interface FieldMeaning {
  link?: string;
  /** Shown in place of the result. */
  replacement?: string;
  /** Shown when no result is stored. */
  fallback?: string;
}

/** These show nothing of their own, or only a page's number. */
const WITHOUT_WORDS =
  /^(|XE|TC|TA|RD|PRIVATE|ADVANCE|PAGE|NUMPAGES|SECTIONPAGES|PAGEREF|SEQ|SHAPE|EMBED|CONTROL|ADDIN|FORMTEXT|HYPERLINK)$/;
const MAX_CODE_POINT = 0x10ffff;

export function meaningOf(instruction: string): FieldMeaning {
  const [first = '', ...rest] = Array.from(instruction.matchAll(/"([^"]*)"?|\S+/g), ([word, quoted]) => quoted ?? word);
  const name = first.toUpperCase();
  const option = (flag: string): string | undefined => (rest.includes(flag) ? rest[rest.indexOf(flag) + 1] : undefined);
  if (name === 'HYPERLINK') {
    const address = rest.find((word, at) => !/^\\\w$/.test(word) && !/^\\[lot]$/.test(rest[at - 1] ?? ''));
    const link = address && [address.replaceAll('\\\\', '\\'), option('\\l')].filter(Boolean).join('#');
    return { link, fallback: link };
  }
  const code = Number(rest[0]);
  if (name === 'SYMBOL' && Number.isInteger(code) && code >= 32 && code <= MAX_CODE_POINT)
    return { replacement: mapSymbolText(String.fromCodePoint(code), option('\\f')) };
  if (name === 'MACROBUTTON' || name === 'GOTOBUTTON') return { fallback: rest.slice(1).join(' ') };
  if (name === 'INCLUDEPICTURE') return { fallback: '[Picture that is not stored in the file]' };
  return WITHOUT_WORDS.test(name) ? {} : { fallback: `{${instruction.trim()}}` };
}

export interface FormField {
  /** 0 for text, 1 for a check box, 2 for a drop-down. */
  type: number;
  result: number;
  preset: number;
  choices: string[];
}

/** The result of a form field that still has its preset value. */
export const UNANSWERED = 25;

/** Undefined for a text field, whose answer is its stored result. */
export function answerOf({ type, result, preset, choices }: FormField): string | undefined {
  const value = result === UNANSWERED ? preset : result;
  if (type === 1) return value ? '[x]' : '[ ]';
  return type === 2 ? choices[value] : undefined;
}
