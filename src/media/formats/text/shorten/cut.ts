import { estimateTextTokens } from '../../../../core/text-tokens.js';
import { countTokens } from './count-tokens.js';

/** A cut moves back to the end of a line or a page, unless that would give up more than this share of what is kept. */
const MAX_GIVEN_UP = 0.2;

/** The start of a text in about `tokens`. It ends before the first of `boundaries` that is found near the cut. */
export function headOf(text: string, tokens: number, boundaries: readonly string[] = ['\n', ' ']): string {
  const length = lengthWithin(text.length, tokens, (length) => text.slice(0, length));
  if (length === text.length) return text;
  const head = text.slice(0, length);
  const end = boundaries.map((each) => head.lastIndexOf(each)).find((at) => at >= length * (1 - MAX_GIVEN_UP));
  return head.slice(0, end).replace(/[\ud800-\udbff]$/, '');
}

/** The end of a text in about `tokens`, from the start of a line if one is near. */
export function tailOf(text: string, tokens: number): string {
  const length = lengthWithin(text.length, tokens, (length) => text.slice(text.length - length));
  const tail = text.slice(text.length - length);
  const lineEnd = length < text.length ? tail.indexOf('\n') : -1;
  return tail.slice(lineEnd <= length * MAX_GIVEN_UP ? lineEnd + 1 : 0).replace(/^[\udc00-\udfff]/, '');
}

/** The part that is kept may be denser than the whole, so it is measured again. */
function lengthWithin(whole: number, tokens: number, part: (length: number) => string): number {
  for (let length = whole; length > 0; ) {
    // By bytes, other scripts count for more, as they do for many models.
    const count = Math.max(countTokens(part(length)), estimateTextTokens(part(length)));
    if (count <= tokens) return length;
    length = Math.floor((length * tokens * 0.98) / count);
  }
  return 0;
}

export function countLineEnds(text: string, end = text.length): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0 && at < end; at = text.indexOf('\n', at + 1)) count++;
  return count;
}
