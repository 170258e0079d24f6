import { type Attributes, walkXml } from '../convert/xml.js';
import type { Passage } from './compare.js';

/** Which character data of a part is no text for a reader. Whatever these do not name counts as text. */
export interface TextRules {
  /** Whether to pass over an element and all that is in it. It is asked once for each, in order. */
  skips(name: string, attributes: Attributes, path: readonly string[]): boolean;
  /** Gives the text that some character data stands for, or nothing. */
  read(data: string, path: readonly string[]): string | undefined;
}

const PARAGRAPHS = new Set(['p', 'h', 'si', 'is', 'text', 'v', 'pt', 'li', 'td', 'div']);
const SPACES = new Set(['s', 'tab', 'br', 'line-break']);

/** All the text of a part, whatever its elements. Of a damaged part, the text before the damage. */
export function passagesOf(xml: Buffer | undefined, rules: TextRules): Passage[] {
  const passages: Passage[] = [];
  const path: string[] = [];
  let pieces: string[] = [];
  let skipped = 0;
  const endPassage = (): void => {
    if (pieces.some((piece) => piece.trim())) passages.push(pieces);
    pieces = [];
  };
  try {
    walkXml(xml, {
      open(name, attributes) {
        if (skipped > 0 || rules.skips(name, attributes, path)) skipped++;
        else {
          path.push(name);
          if (PARAGRAPHS.has(name)) endPassage();
          else if (SPACES.has(name)) pieces.push(' ');
        }
      },
      text(data) {
        const text = skipped === 0 && rules.read(data, path);
        if (text) pieces.push(text);
      },
      close() {
        if (skipped > 0) skipped--;
        else if (PARAGRAPHS.has(path.pop() ?? '')) endPassage();
      },
    });
  } catch {
    // The reader met the same damage, and has refused the file or reported it.
  }
  endPassage();
  return passages;
}

export const namesIn = (list: string): Set<string> => new Set(list.trim().split(/\s+/));
