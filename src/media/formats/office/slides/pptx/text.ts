import { ListCounter, type ListLevel } from '../../../markup/list-counter.js';
import { mapSymbolText } from '../../../markup/symbol-fonts.js';
import { childOf, childrenOf, descendantsOf, type XmlElement } from '../../../markup/xml-tree.js';
import { isOn, runsOf } from '../../drawing/text.js';
import { gridToBlocks } from '../../word/grid.js';
import { Story } from '../../word/story.js';
import { addressOf, type Context } from './context.js';

const LEVELS = 9;
const BULLETS = new Set(['buNone', 'buChar', 'buAutoNum', 'buBlip']);
const NUMERALS = Object.entries({
  alphaLc: 'lowerLetter',
  alphaUc: 'upperLetter',
  romanLc: 'lowerRoman',
  romanUc: 'upperRoman',
});
const TEMPLATES = Object.entries({ ParenBoth: '(#)', ParenR: '#)', Plain: '#' });

interface Options {
  /** The lists of paragraph styles that it inherits, the nearest first. */
  styles?: (XmlElement | undefined)[];
  link?: string;
  isTitle?: boolean;
}

/** The paragraphs of a shape, a cell or a comment. */
export function readText(body: XmlElement | undefined, context: Context, options: Options = {}): string[] {
  const story = new Story(context.assembly);
  const styles = [childOf(body, 'lstStyle'), ...(options.styles ?? [])];
  const levels: (ListLevel | undefined)[] = [];
  const counter = new ListCounter();
  for (const paragraph of descendantsOf(body, 'p')) {
    const runs = runsOf(paragraph, (link) => addressOf(link, context) ?? options.link, context.isWhite);
    if (!runs.some(({ text }) => text.trim())) continue;
    for (const run of runs)
      story.text(run.text, { ...run, bold: run.bold && !options.isTitle, hidden: run.hidden || context.hidden });

    const own = childOf(paragraph, 'pPr');
    const depth = Math.min(Math.max(Math.trunc(Number(own?.attributes.lvl)) || 0, 0), LEVELS - 1);
    const level = levelOf([own, ...styles.map((style) => childOf(style, `lvl${depth + 1}pPr`))], depth);
    // Numbers go on only from an item of the same kind.
    const restart = JSON.stringify(level) === JSON.stringify(levels[depth]) ? undefined : level?.start;
    levels[depth] = level;
    const label = counter.next(levels, depth, restart);
    story.endParagraph(level && !options.isTitle ? { label, depth } : {});
  }
  return story.finish();
}

function levelOf(properties: (XmlElement | undefined)[], depth: number): ListLevel | undefined {
  const settings = properties.flatMap((each) => childrenOf(each));
  const bullet = settings.find(({ name }) => BULLETS.has(name));
  if (!bullet || bullet.name === 'buNone') return undefined;
  const { type = '', startAt, char = '' } = bullet.attributes;
  if (bullet.name !== 'buAutoNum') {
    const font = settings.find(({ name }) => name === 'buFont')?.attributes.typeface;
    return { format: 'bullet', template: mapSymbolText(char, font), start: 1 };
  }
  return {
    format: NUMERALS.find(([prefix]) => type.startsWith(prefix))?.[1] ?? 'decimal',
    template: (TEMPLATES.find(([suffix]) => type.endsWith(suffix))?.[1] ?? '#.').replace('#', `%${depth + 1}`),
    start: Number(startAt) || 1,
  };
}

/** A cell that another one covers is still stored, and may have text that nobody sees. */
export function readTable(table: XmlElement, context: Context): string[] {
  const rows = descendantsOf(table, 'tr').map((row) =>
    descendantsOf(row, 'tc').map((cell, column) => {
      const [continues, isBeside] = [isOn(cell.attributes.vMerge), isOn(cell.attributes.hMerge)];
      const blocks = readText(cell, continues || isBeside ? { ...context, hidden: true } : context);
      return { column, blocks, continues };
    }),
  );
  return gridToBlocks(rows, false, context.assembly);
}
