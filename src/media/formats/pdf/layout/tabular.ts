import { middle, shareOf } from './geometry.js';
import { isFigure, type Phrase } from './glyph.js';

const LIST_MARKER = /^([^\p{L}\p{N}]{1,2}|o|[([]?(\d{1,3}|\p{L}|[ivx]{1,5})[.)\]])$/iu;
const MATHEMATICS = /[=⇒⇔→↦∈⊆∑∫∂\ufffd]|_\(/;
const LEADER = /(\. ?){6}/;
/** In font sizes. */
const ALIGNED = 0.3;

/** Whether rows of cells are a table, and not a list, a page of contents, a formula or the labels of a figure. */
export function isTabular(rows: Phrase[][][], isRuled: boolean): boolean {
  const filled = rows.filter((row) => row.filter(({ length }) => length > 0).length > 1);
  const width = rows[0]?.length ?? 0;
  if (filled.length < (isRuled ? 1 : width > 2 ? 2 : 3)) return false;
  const hasValues = rows.some((row) => row.slice(1).flat().filter(isFigure).length > 1);
  if (!hasValues && shareOf(rows, (row) => row.flat().some(({ text }) => LEADER.test(text))) > 0.2) return false;
  // Which column an amount is in matters too much to be lost to untidy setting.
  if (
    filled.length > 1 &&
    width > 2 &&
    shareOf(rows, (row) => row.some((cell, column) => column > 0 && cell.some(isAmount))) >= 0.3
  )
    return true;
  if (isRuled) return shareOf(rows.flat(2), ({ glyphs }) => glyphs.length > 2) > 0.3 || alignedShare(rows) > 0.7;
  if (shareOf(filled, isListItem) > 0.6) return false;
  if (shareOf(rows, (row) => row.flat().some(({ text }) => MATHEMATICS.test(text))) >= 0.5) return false;
  return filled.length >= rows.length / 3 && alignedShare(rows) >= (filled.length > 2 ? 0.7 : 0.5);
}

const isListItem = (row: Phrase[][]): boolean =>
  row.filter(({ length }) => length > 0).length === 2 && LIST_MARKER.test(row[0]?.[0]?.text ?? '');

export const isAmount = (phrase: Phrase): boolean => isFigure(phrase) && /\d[.,]?\d\d/.test(phrase.text);

/** The share of the cells past the first column that have an edge or the centre in line with a neighbour's. */
function alignedShare(rows: Phrase[][][]): number {
  const columns = (rows[0] ?? []).map((_, column) => rows.flatMap((row) => row[column]?.slice(0, 1) ?? [])).slice(1);
  const verdicts = columns.flatMap((cells) =>
    cells.map((cell, index) => [-2, -1, 1, 2].some((step) => areAligned(cell, cells[index + step]))),
  );
  return shareOf(verdicts, Boolean);
}

function areAligned(a: Phrase, b: Phrase | undefined): boolean {
  if (!b) return false;
  return (
    Math.min(Math.abs(a.left - b.left), Math.abs(a.right - b.right), Math.abs(middle(a) - middle(b))) < a.size * ALIGNED
  );
}
