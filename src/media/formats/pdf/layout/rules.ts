import { type Box, firstPast, groupBy, readingSpace, transform } from './geometry.js';

/** A straight line at `at` on one axis, which runs from `from` to `to` on the other. */
export interface Rule {
  at: number;
  from: number;
  to: number;
}

/** In points. Borders are often drawn cell by cell, with a gap at each joint. */
const JOINT = 3.5;
/** The side of a check box is shorter. */
const MIN_UPRIGHT = 14;
/** More than any table has. It bounds the cost of a map or a plan. */
const MAX_RULES = 1000;

/** The straight lines drawn on a page, as text at one angle meets them. */
export class Rules {
  private readonly level: Rule[];
  private readonly upright: Rule[];

  constructor(strokes: Box[], angle: number) {
    const space = readingSpace(angle);
    const [level, upright]: [Rule[], Rule[]] = [[], []];
    for (const stroke of angle % 90 === 0 ? strokes : []) {
      const [left, top, right, bottom] = transform(stroke, space);
      if (right - left > bottom - top) level.push({ at: (top + bottom) / 2, from: left, to: right });
      else upright.push({ at: (left + right) / 2, from: top, to: bottom });
    }
    this.level = joined(level);
    this.upright = joined(upright).filter(({ from, to }) => to - from >= MIN_UPRIGHT);
  }

  levelBetween(top: number, bottom: number): Rule[] {
    return within(this.level, top, bottom);
  }

  /** Whether an upright rule between `left` and `right` runs all the way from `top` to `bottom`. */
  hasUpright(left: number, right: number, top: number, bottom = top): boolean {
    return within(this.upright, left, right).some(({ from, to }) => from <= top && to >= bottom);
  }
}

const position = ({ at }: Rule): number => at;
const within = (rules: Rule[], low: number, high: number): Rule[] =>
  rules.slice(firstPast(rules, low, position), firstPast(rules, high, position));

function joined(pieces: Rule[]): Rule[] {
  const rules: Rule[] = [];
  for (const inLine of groupBy(pieces, ({ at }) => Math.round(at)).values()) {
    let last: Rule | undefined;
    for (const piece of inLine.sort((a, b) => a.from - b.from)) {
      if (last && piece.from <= last.to + JOINT) last.to = Math.max(last.to, piece.to);
      else {
        last = piece;
        rules.push(piece);
      }
    }
  }
  const longest = rules.sort((a, b) => b.to - b.from - (a.to - a.from)).slice(0, MAX_RULES);
  return longest.sort((a, b) => a.at - b.at);
}
