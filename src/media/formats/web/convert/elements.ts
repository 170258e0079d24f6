import { lowered, raised } from '../../markup/raised.js';
import { fieldToText, inputToText, selectToText } from './controls.js';
import { codeBlock, codeSpan } from './fences.js';
import { atLeast, BREAK, emphasise, type Fragment, GAP, join, NOTHING, oneLine, rewrite, spaced } from './fragment.js';
import { markersOf } from './lists.js';
import { mathToText } from './math.js';
import { type Cell, outsideCells, sectionsOf, tableToMarkdown } from './table.js';
import { attribute, childElements, type Element, type Node, parseHtml, textOf } from './tree.js';

/** What an element takes from those around it. */
export interface Context {
  /** How many lists and quotations it is in. */
  nesting: number;
  marker?(item: Element): string;
  isCode?: boolean;
  isFramed?: boolean;
  isHidden?: boolean;
  hasInvisibleLetters?: boolean;
  keepsLines?: boolean;
}

export interface Rendering {
  options: { picture?(src: string, alt: string): string; link?(href: string): string };
  nodes(nodes: Node[], context: Context): Fragment;
  within(element: Element, outer: Context, render: (context: Context) => Fragment): Fragment;
}

interface Site {
  element: Element;
  context: Context;
  /** The element's children, as Markdown. */
  inner(context?: Context): Fragment;
  rendering: Rendering;
}

type Rule = (site: Site) => Fragment;

/** Deeper lists and quotations are indented no further, since each level lengthens every line. */
const MAX_NESTING = 12;
const NO_ADDRESS = /^(data|javascript|blob|about):/i;
const LANGUAGE = /\b(?:language|lang|highlight-source)-([\w+#-]+)/;

const label = (element: Element, ...names: string[]): string =>
  oneLine(names.map((name) => attribute(element, name)).find(Boolean) ?? '');

function addressOf({ element, rendering }: Site, ...names: string[]): string {
  const written = label(element, ...names);
  const href = rendering.options.link?.(written) ?? written;
  return NO_ADDRESS.test(href) ? '' : href.replaceAll(' ', '%20');
}

function link(site: Site): Fragment {
  const content = site.inner();
  const href = addressOf(site, 'href');
  // A place in the same page has no name in Markdown.
  if (!href || href.startsWith('#') || href.replace(/^(mailto|tel):/, '') === content.text) return content;
  const text = content.text || label(site.element, 'aria-label', 'title', 'alt');
  if (!text) return content;
  return rewrite({ ...content, text }, () => (/^#|\n/.test(text) ? `${text}\n[link](${href})` : `[${text}](${href})`));
}

function picture({ element, rendering: { options } }: Site): Fragment {
  const alt = label(element, 'alt', 'title', 'aria-label');
  // A page that loads its pictures late keeps a stand-in in `src`.
  const src = (attribute(element, 'data-src') ?? attribute(element, 'src') ?? attribute(element, 'href') ?? '').trim();
  return spaced(options.picture?.(src, alt) ?? (alt && `[picture: ${alt}]`), GAP.space);
}

/** Something that the page shows from another address. */
function embedded(site: Site): Fragment {
  const { element, context, inner, rendering } = site;
  const page = context.isFramed ? undefined : attribute(element, 'srcdoc');
  if (page) return atLeast(GAP.paragraph, rendering.nodes(parseHtml(page), { ...context, isFramed: true }));
  const href = addressOf(site, 'src', 'data');
  const name = [element.tagName, label(element, 'title')].filter(Boolean).join(': ');
  return join([href ? spaced(`[${name}](${href})`, GAP.line) : NOTHING, inner()]);
}

function list({ element, context, inner }: Site): Fragment {
  const items = inner({ ...context, nesting: context.nesting + 1, marker: markersOf(element) });
  // Editors put a list directly in another, where it belongs in an item.
  const isInList = /^[ou]l$/.test(element.parentNode?.nodeName ?? '') && context.nesting < MAX_NESTING;
  return spaced(
    isInList ? items.text.replace(/^(?=.)/gm, '  ') : items.text,
    context.marker ? GAP.line : GAP.paragraph,
  );
}

function item({ element, context, inner }: Site): Fragment {
  const marker = context.marker?.(element) ?? '-';
  const indent = context.nesting > MAX_NESTING ? '' : ' '.repeat(marker.length + 1);
  const { text } = inner();
  return spaced(text && `${marker} ${text.replace(/\n(?=.)/g, `\n${indent}`)}`, GAP.line);
}

function quotation({ context, inner }: Site): Fragment {
  const { text } = inner({ ...context, nesting: context.nesting + 1 });
  const quoted = (): string => `> ${text.replaceAll('\n', '\n> ').replaceAll('> \n', '>\n')}`;
  return spaced(text && context.nesting < MAX_NESTING ? quoted() : text, GAP.paragraph);
}

function preformatted({ element, context, inner }: Site): Fragment {
  const { text } = inner({ ...context, isCode: true });
  const classes = [element, ...childElements(element, 'code')].map((each) => attribute(each, 'class')).join(' ');
  const code = text.trimEnd().replace(/^\n+/, '');
  return spaced(code && codeBlock(code, LANGUAGE.exec(classes)?.[1]), GAP.paragraph);
}

function table({ element, context, rendering }: Site): Fragment {
  // A row or a section may be hidden as well as a cell.
  const through = ([outer, ...rest]: Element[], cell: Element, inside: Context): Fragment =>
    outer ? rendering.within(outer, inside, (next) => through(rest, cell, next)) : rendering.nodes([cell], inside);
  const cellsOf = (row: Element): Cell[] =>
    childElements(row, 'td', 'th').map((cell) => ({
      element: cell,
      content: through([row.parentNode as Element, row], cell, context),
    }));
  const caption = rendering.nodes(outsideCells(element), context);
  const sections = sectionsOf(element).map((rows) => rows.map(cellsOf));
  return join([caption, tableToMarkdown(element, sections)]);
}

function heading({ element, inner }: Site): Fragment {
  const text = oneLine(inner().text);
  return spaced(text && `${'#'.repeat(Number(element.tagName[1]))} ${text}`, GAP.paragraph);
}

/** Emphasis around whole blocks says little, and would break their marks. */
function emphasis(mark: string): Rule {
  return ({ inner }) => {
    const content = inner();
    return /^#|\n/.test(content.text) ? content : emphasise(content, mark);
  };
}

const changed =
  (change: (text: string) => string): Rule =>
  ({ inner }) =>
    rewrite(inner(), change);
const control =
  (toText: (element: Element) => string): Rule =>
  ({ element }) =>
    spaced(toText(element), GAP.space);

function abbreviation({ element, inner }: Site): Fragment {
  const meaning = label(element, 'title');
  return rewrite(inner(), (text) => (meaning ? `${text} (${meaning})` : text));
}

function redirection({ element }: Site): Fragment {
  const isRefresh = label(element, 'http-equiv').toLowerCase() === 'refresh';
  const target = isRefresh && /url ?= ?['"]?([^'"]+)/i.exec(label(element, 'content'))?.[1];
  return target ? spaced(`[The page redirects to ${target}]`, GAP.line) : NOTHING;
}

const BLOCKS = 'div section article header footer main nav aside address center form fieldset legend details summary';
const RULES_BY_NAMES: Record<string, Rule> = {
  'p dl figure caption': ({ inner }) => atLeast(GAP.paragraph, inner()),
  [`${BLOCKS} dt dd figcaption hgroup dialog search title`]: ({ inner }) => atLeast(GAP.line, inner()),
  'button label option text desc foreignObject': ({ inner }) => atLeast(GAP.space, inner()),
  'h1 h2 h3 h4 h5 h6': heading,
  br: () => BREAK,
  hr: () => spaced('---', GAP.paragraph),
  'ul ol menu dir': list,
  li: item,
  blockquote: quotation,
  'pre xmp listing plaintext': preformatted,
  table,
  'a area': link,
  'img image': picture,
  'iframe frame embed object video audio': embedded,
  source: (site) => (site.element.parentNode?.nodeName === 'picture' ? NOTHING : embedded(site)),
  'b strong': emphasis('**'),
  'i em': emphasis('*'),
  's strike': ({ inner }) => emphasise(inner(), '~~'),
  ins: changed((text) => `[inserted: ${text}]`),
  del: changed((text) => `[deleted: ${text}]`),
  // A footnote's mark is already set apart by its brackets.
  sup: changed((text) => (text.startsWith('[') ? text : raised(text))),
  sub: changed(lowered),
  'code kbd samp tt': changed((text) => (/\n|\]\(|^`/.test(text) ? text : codeSpan(text))),
  q: changed((text) => `“${text}”`),
  rt: changed((text) => `(${text})`),
  rp: () => NOTHING,
  'abbr acronym': abbreviation,
  math: control(mathToText),
  input: control(inputToText),
  select: control(selectToText),
  textarea: control((element) => fieldToText(element, textOf(element).trim())),
  'progress meter': control((element) => oneLine(textOf(element)) || label(element, 'value')),
  // The parser keeps the markup in these as text.
  'noframes noembed': ({ element, context, rendering }) =>
    context.isFramed
      ? spaced(oneLine(textOf(element)), GAP.line)
      : rendering.nodes(parseHtml(textOf(element)), { ...context, isFramed: true }),
  meta: redirection,
  base: ({ element }) => spaced(label(element, 'href').replace(/.+/, '[Links are relative to $&]'), GAP.line),
};

export const RULES = new Map(
  Object.entries(RULES_BY_NAMES).flatMap(([names, rule]) => names.split(' ').map((name) => [name, rule] as const)),
);
