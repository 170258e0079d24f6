import { countLineEnds, headOf, tailOf } from './cut.js';
import type { Shortened } from './shortened.js';

/** For logs, code and whatever else has no structure that we know. */
export function headAndTail(text: string, tokens: number, headShare = 0.5): Shortened {
  const head = headOf(text, tokens * headShare);
  const tail = tailOf(text.slice(head.length), tokens * (1 - headShare));
  const tailStart = text.length - tail.length;
  const characters = `${tailStart - head.length} of ${text.length} characters`;
  const isByLines = text[head.length] === '\n' && text[tailStart - 1] === '\n';
  if (!isByLines) return { head, missing: `${characters}, from the middle`, after: tail };
  const [first, last] = [countLineEnds(head) + 2, countLineEnds(text, tailStart)];
  const lines = last + countLineEnds(tail.trimEnd()) + 1;
  return { head, missing: `lines ${first} to ${last} of ${lines} (${characters})`, after: tail };
}
