import { BULLET } from '../../../markup/list-counter.js';
import { formatNumeral } from '../../../markup/numerals.js';
import { isSymbolFont, mapSymbolText } from '../../../markup/symbol-fonts.js';
import type { Story } from '../../word/story.js';
import { type ArtRecord, childOf, numberIn } from '../art/records.js';
import { withoutControls } from '../text/flow.js';
import { spanFrom } from '../text/spans.js';
import { type Deck, PPT, type TextRecords } from './deck.js';
import { type AutoNumber, autoNumbersIn, textStylesIn } from './text-styles.js';

const TITLES = new Set([0, 6]);
/** The kinds of text that masters give bullets. */
const BODIES = new Set([1, 7, 8]);
/** These say where an asterisk stands for the slide's number, a date, the header or the footer. */
const STAND_INS = new Set([0x0fd8, 0x0ff7, 0x0ff8, 0x0ff9, 0x0ffa, 0x1015]);
/** PowerPoint's ways to number, each by its first label. */
const SCHEMES = 'a. A. 1) 1. (i) i) i. I. (a) a) (A) A) (1) 1 (I) I)'.split(' ');
const NUMERALS: Record<string, string> = { a: 'lowerLetter', A: 'upperLetter', i: 'lowerRoman', I: 'upperRoman' };
const MAX_LEVEL = 8;

export const isText = ({ type }: ArtRecord): boolean => type === PPT.text || type === PPT.wideText;
export const isTitle = ({ records }: TextRecords): boolean =>
  records[0]?.type === PPT.textHeader && TITLES.has(numberIn(records[0]));

export const linkOf = (action: ArtRecord | undefined, { links }: Deck): string | undefined =>
  links.get(numberIn(childOf(action, PPT.actionSettings), 4)) || undefined;

export function writeText(
  source: TextRecords,
  deck: Deck,
  story: Story,
  shape: { hidden?: boolean; link?: string } = {},
): void {
  const { records } = source;
  const atom = records.find(isText);
  const stored = atom?.body.toString(atom.type === PPT.text ? 'latin1' : 'utf16le') ?? '';
  const standIns = new Set(records.filter(({ type }) => STAND_INS.has(type)).map((record) => numberIn(record)));
  const heading = isTitle(source) ? 2 : undefined;
  const text = stored.replace(/[*\v\r]/g, (sign, at: number) => {
    if (sign === '*') return standIns.has(at) ? '\0' : sign;
    return sign === '\v' || heading ? '\n' : sign;
  });
  const { paragraphs, characters } = textStylesIn(
    records.find(({ type }) => type === PPT.textStyle),
    text.length,
  );
  const numbers = autoNumbersIn(source.numbering);
  const links = records
    .flatMap((range, index) =>
      range.type === PPT.actionRange
        ? [{ start: numberIn(range), end: numberIn(range, 4), link: linkOf(records[index - 1], deck) }]
        : [],
    )
    .sort((a, b) => a.end - b.end);
  const counts: number[] = [];
  let at = 0;
  for (const line of text.split('\r')) {
    const { level: depth = 0, hasBullet = BODIES.has(numberIn(records[0])) } = spanFrom(paragraphs, at) ?? {};
    const level = Math.min(depth, MAX_LEVEL);
    const number = hasBullet ? numbers[spanFrom(characters, at)?.numbering ?? 0] : undefined;
    for (const end = at + line.length; at < end; ) {
      const [style, range] = [spanFrom(characters, at), spanFrom(links, at)];
      const isLinked = range && range.start <= at;
      const until = Math.min(end, style?.end ?? end, (isLinked ? range.end : range?.start) ?? end);
      const [font, symbolFont] = [deck.fonts.get(style?.font ?? -1), deck.fonts.get(style?.symbolFont ?? -1)];
      const words = text
        .slice(at, until)
        .replace(/([\uf020-\uf0ff]+)|[!-\xff]+/g, (signs, isPrivate) =>
          mapSymbolText(signs, isPrivate ? ([symbolFont, font].find(isSymbolFont) ?? 'Symbol') : font),
        );
      const { bold, italic, position = 0 } = style ?? {};
      story.text(withoutControls(words), {
        bold,
        italic,
        raised: position > 0,
        lowered: position < 0,
        hidden: shape.hidden,
        link: isLinked ? range.link : shape.link,
      });
      at = until;
    }
    at++;
    if (!line.trim()) continue;
    counts.length = number ? level + 1 : level;
    if (number) counts[level] = (counts[level] ?? number.start - 1) + 1;
    const label = number ? labelOf(number, counts[level] ?? 1) : BULLET;
    story.endParagraph({ heading, depth: level, label: hasBullet && !heading ? label : undefined });
  }
}

const labelOf = ({ scheme }: AutoNumber, count: number): string =>
  (SCHEMES[scheme] ?? '1.').replace(/\w/, (first) => formatNumeral(count, NUMERALS[first] ?? 'decimal'));
