/** What separates two pieces of text. Where two gaps meet, the wider is kept. */
export const GAP = { none: 0, space: 1, line: 2, paragraph: 3 } as const;
export type Gap = (typeof GAP)[keyof typeof GAP];

const SEPARATORS = ['', ' ', '\n', '\n\n'];
const WHITE_SPACE = /[ \t\r\n\f\u00a0]+/g;

/** Markdown with no white space at its ends, and the gaps that it needs around it. */
export interface Fragment {
  text: string;
  before: Gap;
  after: Gap;
  /** A `br`. After the end of a line, it leaves an empty one. */
  isBreak?: boolean;
  /** The emphasis that encloses all of the text. */
  mark?: string;
}

export const spaced = (text: string, gap: Gap): Fragment => ({ text, before: gap, after: gap });

export const NOTHING = spaced('', GAP.none);
export const BREAK: Fragment = { ...spaced('', GAP.line), isBreak: true };

const wider = (a: Gap, b: Gap): Gap => (a > b ? a : b);

export const oneLine = (text: string): string => text.replace(WHITE_SPACE, ' ').trim();

/** Running text, in which any white space is one space. */
export function words(source: string): Fragment {
  const text = source.replace(WHITE_SPACE, ' ');
  const gapAt = (index: number): Gap => (text.at(index) === ' ' ? GAP.space : GAP.none);
  return { text: text.replace(/^ | $/g, ''), before: gapAt(0), after: gapAt(-1) };
}

export function join(fragments: Fragment[]): Fragment {
  const parts: string[] = [];
  let before: Gap = GAP.none;
  let gap: Gap = GAP.none;
  let lastMark: string | undefined;
  for (const { text, mark, isBreak, ...gaps } of fragments) {
    gap = isBreak && gap >= GAP.line ? GAP.paragraph : wider(gap, gaps.before);
    if (!text) {
      gap = wider(gap, gaps.after);
      continue;
    }
    // Editors split one bold word into several elements.
    const shared = mark && mark === lastMark && gap <= GAP.space ? mark.length : 0;
    if (shared) parts.push((parts.pop() as string).slice(0, -shared));
    if (parts.length === 0) before = gap;
    else parts.push(SEPARATORS[gap] as string);
    parts.push(text.slice(shared));
    [gap, lastMark] = [gaps.after, mark];
  }
  if (parts.length === 0) return spaced('', gap);
  return { text: parts.join(''), before, after: gap, mark: parts.length === 1 ? lastMark : undefined };
}

export const atLeast = (gap: Gap, { text, before, after }: Fragment): Fragment => ({
  text,
  before: wider(gap, before),
  after: wider(gap, after),
});

/** Changes the text, if there is any, and keeps the gaps outside it. */
export function rewrite(fragment: Fragment, change: (text: string) => string): Fragment {
  return fragment.text ? { text: change(fragment.text), before: fragment.before, after: fragment.after } : fragment;
}

/** Markdown's emphasis cannot span lines, so each line gets its own. */
export function emphasise(fragment: Fragment, mark: string): Fragment {
  if (fragment.mark === mark) return fragment;
  return { ...rewrite(fragment, (text) => text.replace(/.+/g, (line) => mark + line + mark)), mark };
}
