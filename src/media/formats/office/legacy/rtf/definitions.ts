import type { ListLevel } from '../../../markup/list-counter.js';
import { LEVELS, type List, levelOf } from '../text/lists.js';
import { Fonts } from './fonts.js';
import { type Group, groupIn, groupsIn, isControl, valueIn } from './parse.js';

/** The tables at the head of a document, which its text refers to by number. */
export interface Definitions {
  fonts: Fonts;
  authors: string[];
  /** The level of each style that is a heading. */
  headings: Map<number, number>;
  lists: Map<number, List>;
  /** In hexadecimal. */
  colours: (string | undefined)[];
  hasDrawings: boolean;
}

const DRAWINGS = new Set(['shp', 'shpgrp', 'do', 'background']);
const COLOUR_PARTS = ['red', 'green', 'blue'];

export function definitionsOf(root: Group): Definitions {
  const fonts = new Fonts(root);
  const table = (name: string): Group | undefined =>
    groupIn(root, name) ??
    groupsIn(root, 'upr')
      .map((pair) => groupIn(pair, name))
      .find(Boolean);
  const nameOf = (group: Group): string => fonts.plain(group).replace(/;\s*$/, '').trim();
  const headings = new Map<number, number>();
  for (const style of groupsIn(table('stylesheet'))) {
    const level =
      Number(/^heading ([1-9])\b/i.exec(nameOf(style))?.[1]) || (valueIn(style, 'outlinelevel') ?? LEVELS) + 1;
    if (level <= LEVELS && !style.optional) headings.set(valueIn(style, 's') ?? 0, level);
  }
  const lists = listsOf(table('listtable'), table('listoverridetable'), fonts);
  return {
    fonts,
    authors: groupsIn(table('revtbl')).map(nameOf),
    headings,
    lists,
    colours: coloursOf(table('colortbl')),
    hasDrawings: hasDrawings(root),
  };
}

const hasDrawings = (group: Group): boolean => DRAWINGS.has(group.name) || groupsIn(group).some(hasDrawings);

/** A semicolon ends each entry. An empty one is the automatic colour. */
function coloursOf(table: Group | undefined): (string | undefined)[] {
  const colours: (string | undefined)[] = [];
  let parts: number[] = [];
  for (const node of table?.nodes ?? []) {
    if (isControl(node) && COLOUR_PARTS.includes(node.word)) parts.push(node.value ?? 0);
    for (const _ of typeof node === 'string' ? node.matchAll(/;/g) : []) {
      colours.push(parts.length > 0 ? Buffer.from(parts).toString('hex') : undefined);
      parts = [];
    }
  }
  return colours;
}

function listsOf(table: Group | undefined, overrides: Group | undefined, fonts: Fonts): Map<number, List> {
  const read = (level: Group): ListLevel => {
    const text = fonts.plain(groupIn(level, 'leveltext'));
    return levelOf({
      start: valueIn(level, 'levelstartat') ?? 1,
      numeral: valueIn(level, 'levelnfc') ?? valueIn(level, 'levelnfcn') ?? 0,
      text: text.slice(1, 1 + text.charCodeAt(0)),
      legal: valueIn(level, 'levellegal') === 1,
      neverRestarts: valueIn(level, 'levelnorestart') === 1,
    });
  };
  const levels = new Map(
    groupsIn(table, 'list').map((list) => [
      valueIn(list, 'listid'),
      groupsIn(list, 'listlevel').slice(0, LEVELS).map(read),
    ]),
  );
  return new Map(
    groupsIn(overrides, 'listoverride').map((override) => {
      const id = valueIn(override, 'listid') ?? 0;
      const restarts = new Map<number, number>();
      groupsIn(override, 'lfolevel').forEach((level, depth) => {
        if (valueIn(level, 'listoverridestartat')) restarts.set(depth, valueIn(level, 'levelstartat') ?? 1);
      });
      return [valueIn(override, 'ls') ?? 0, { id, levels: levels.get(id) ?? [], restarts }];
    }),
  );
}
