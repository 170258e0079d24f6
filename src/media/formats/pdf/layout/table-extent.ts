import { firstPast, overlap, type Span } from './geometry.js';
import { interlock, type Line, type Phrase, pitch } from './glyph.js';
import { gapsOf } from './gutters.js';
import type { Rules } from './rules.js';

// In font sizes.
const MAX_ROW_PITCH = 4;
const WRAP_PITCH = 1.5;
/** More than a page can hold legibly. It bounds the cost of a page of scattered labels. */
const MAX_CELLS_IN_LINE = 100;
const SAMPLED_ROWS = 12;

const hasCells = ({ phrases }: Line): boolean => phrases.length > 1 && phrases.length <= MAX_CELLS_IN_LINE;

/** The runs of lines whose gaps agree, and which may therefore be tables. */
export function tableExtents(lines: Line[], rules: Rules): [start: number, end: number][] {
  const extents: [number, number][] = [];
  for (let index = 0, floor = 0; index < lines.length; index++) {
    if (!hasCells(lines[index] as Line)) continue;
    const { end, fullest } = extendDown(lines, index, rules);
    let start = index;
    const rows = [fullest, ...lines.slice(index, Math.min(end, index + SAMPLED_ROWS)).filter(hasCells)];
    const isHeading = (above: Line, below: Line): boolean =>
      belongsBeside(above, below, fullest, rules) || rows.some((row) => areRuledTogether(above, below, row, rules));
    while (start > floor && isHeading(lines[start - 1] as Line, lines[start] as Line)) start--;
    extents.push([start, end]);
    [index, floor] = [end - 1, end];
  }
  return extents;
}

function extendDown(lines: Line[], start: number, rules: Rules): { end: number; fullest: Line } {
  let fullest = lines[start] as Line;
  let end = start + 1;
  let rowPitch = WRAP_PITCH;
  for (let index = start + 1; index < lines.length; index++) {
    const [above, line] = [lines[index - 1] as Line, lines[index] as Line];
    if (line.phrases.length > MAX_CELLS_IN_LINE) break;
    const step = pitch(above, line);
    if (!areRuledTogether(above, line, fullest, rules)) {
      if ((!hasCells(line) || step > WRAP_PITCH * 2) && leavesGrid(above, line, fullest, rules)) break;
      const isRunningHead = index === 1 && !hasCells(line) && step > WRAP_PITCH * 1.5;
      const isAfterBreak = end - start > 2 && step > rowPitch * 1.7 && !isAlignedWith(line, fullest);
      // Only the line right above a header may be a row of wider headings.
      const startsAnother =
        index > start + 1 && line.phrases.length > fullest.phrases.length && closedGaps(fullest, line) > 1;
      if (startsAnother || step > MAX_ROW_PITCH || isRunningHead || isAfterBreak || !agree(line, fullest)) break;
    }
    if (hasCells(line)) {
      if (line.phrases.length > fullest.phrases.length) fullest = line;
      [end, rowPitch] = [index + 1, Math.max(rowPitch, Math.min(step, rowPitch * 1.7))];
    } else if (end === index && belongsBeside(line, above, fullest, rules, rowPitch * 1.1)) end++;
  }
  return { end, fullest };
}

/** Whether a lone phrase at the top or the foot of a table is one of its cells, and not a caption or the text around it. */
function belongsBeside(line: Line, row: Line, fullest: Line, rules: Rules, reach = WRAP_PITCH): boolean {
  const [above, below] = line.baseline < row.baseline ? [line, row] : [row, line];
  if (line.phrases.length > 1) return false;
  if (areRuledTogether(above, below, fullest, rules)) return true;
  if (closedGaps(line, fullest) > 0) return false;
  const isInFirstColumn = (line.phrases[0] as Phrase).left < (fullest.phrases[0] as Phrase).right;
  return isInFirstColumn ? interlock(above, below) : pitch(above, below) <= reach;
}

/** Whether a border between two columns runs past both lines. */
function areRuledTogether(above: Line, below: Line, fullest: Line, rules: Rules): boolean {
  const [top, bottom] = [above.baseline - above.size / 3, below.baseline - below.size / 3];
  return gapsOf(fullest).some(({ left, right }) => rules.hasUpright(left, right, top, bottom));
}

/** Whether a line has borders between its columns, and no border leads on from it to the next line. */
function leavesGrid(above: Line, below: Line, fullest: Line, rules: Rules): boolean {
  const [first, last] = [fullest.phrases[0] as Phrase, fullest.phrases.at(-1) as Phrase];
  const [left, right] = [first.left - first.size * 2, last.right + last.size * 2];
  return (
    areRuledTogether(above, above, fullest, rules) && !rules.hasUpright(left, right, above.baseline, below.baseline)
  );
}

/** A few cells may span columns, as a heading over two of them does. */
function agree(line: Line, fullest: Line): boolean {
  const [more, fewer] = line.phrases.length > fullest.phrases.length ? [line, fullest] : [fullest, line];
  const allowed = (more.phrases.length - 1) / (fewer.phrases.length > 1 ? 2 : 3);
  return closedGaps(fewer, more) + closedGaps(more, fewer) <= allowed;
}

const isAlignedWith = ({ phrases }: Line, fullest: Line): boolean =>
  phrases.every((phrase) => fullest.phrases.some((other) => overlap(phrase, other) > 0));

/** How many gaps of `other` the text of `line` runs across. */
function closedGaps({ phrases }: Line, other: Line): number {
  const isClosed = (gap: Span): boolean =>
    (phrases[firstPast(phrases, gap.left, ({ left }) => left) - 1]?.right ?? -Infinity) > gap.right;
  return gapsOf(other).filter(isClosed).length;
}
