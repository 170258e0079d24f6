import { type Box, groupBy, splitWhere } from './geometry.js';
import { type Glyph, interlock, type Line, type Phrase, phrasesOf, pitch } from './glyph.js';
import { linesOf } from './lines.js';
import { Rules } from './rules.js';
import { withHeadings } from './stray-amounts.js';
import { tableOf } from './table.js';
import { tableExtents } from './table-extent.js';
import { isRightToLeft, regionsOf } from './text-columns.js';

export interface Layout {
  text: string;
  hasDoubtfulTable: boolean;
}

interface Block {
  lines: Line[];
  text: string;
  table?: 'sure' | 'doubtful';
}

/** In font sizes. */
const LIMITS_PITCH = 1.6;
/** This many labels at another angle than a table are likely to be its headings. */
const TURNED_HEADINGS = 3;

/** Glyphs in the order of drawing, and the straight lines among them, as text in the order of reading. */
export function layOut(glyphs: Glyph[], strokes: Box[]): Layout {
  const directions = [...groupBy(glyphs, ({ angle }) => angle)].sort(([, a], [, b]) => b.length - a.length);
  const [main = [], ...turned] = directions.map(([angle, group]) => blocksOf(group, new Rules(strokes, angle)));
  const blocks = [...main, ...turned.flat()];
  const hasTurnedHeadings =
    main.some(({ table }) => table) && turned.flat().flatMap(({ lines }) => lines).length >= TURNED_HEADINGS;
  return {
    // A blank line ends a Markdown table.
    text: blocks
      .map(({ text, table }, index) => (index > 0 && (table || blocks[index - 1]?.table) ? `\n${text}` : text))
      .join('\n'),
    hasDoubtfulTable: hasTurnedHeadings || blocks.some(({ table }) => table === 'doubtful'),
  };
}

function blocksOf(glyphs: Glyph[], rules: Rules): Block[] {
  const regions = regionsOf(linesOf(glyphs, rules), rules);
  return regions.flatMap((lines) => {
    const blocks: Block[] = [];
    let done = 0;
    for (const [start, end] of tableExtents(lines, rules)) {
      const table = tableOf(lines.slice(start, end), rules);
      if (!table) continue;
      if (start > done) blocks.push(prose(lines.slice(done, start)));
      blocks.push({ lines: lines.slice(start, end), text: table.text, table: table.isDoubtful ? 'doubtful' : 'sure' });
      done = end;
    }
    return done < lines.length ? [...blocks, prose(lines.slice(done))] : blocks;
  });
}

function prose(lines: Line[]): Block {
  const groups = splitWhere(
    withHeadings(lines),
    (above, below) => !interlock(above, below) && !isDrawnWithin(above, below) && !isDrawnWithin(below, above),
  );
  return { lines, text: groups.map(interlockedText).join('\n') };
}

/** Whether a line was drawn in the middle of its neighbour, as the limits of a sum are. */
function isDrawnWithin(inner: Line, outer: Line): boolean {
  const [first, last] = [outer.phrases[0] as Phrase, outer.phrases.at(-1) as Phrase];
  const isInside = ({ order, left }: Phrase): boolean =>
    order > first.order && order < last.order && left > first.left + first.size;
  return Math.abs(pitch(inner, outer)) < LIMITS_PITCH && inner.phrases.every(isInside);
}

/** The parts of a formula make sense only in the order in which they were drawn. */
function interlockedText(lines: Line[]): string {
  if (lines.length === 1) return lineText(phrasesOf(lines));
  const drawn = phrasesOf(lines).sort((a, b) => a.order - b.order);
  return splitWhere(drawn, (before, phrase) => Math.abs(phrase.baseline - before.baseline) > phrase.size / 2)
    .map((phrases) => lineText(phrases.sort((a, b) => a.left - b.left)))
    .join('\n');
}

function lineText(phrases: Phrase[]): string {
  const isReadFromRight = phrases.filter(isRightToLeft).length * 2 >= phrases.length;
  return (isReadFromRight ? phrases.toReversed() : phrases).map(({ text }) => text).join(' ');
}
