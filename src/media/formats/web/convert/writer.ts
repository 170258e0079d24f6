import { replaceDataUrls } from '../../text/inline/inline-files.js';
import { equivalentTag, hasInvisibleLetters, isHidden } from './appearance.js';
import { type Context, type Rendering, RULES } from './elements.js';
import {
  atLeast,
  BREAK,
  type Fragment,
  GAP,
  type Gap,
  join,
  NOTHING,
  oneLine,
  rewrite,
  spaced,
  words,
} from './fragment.js';
import { Styles } from './styles.js';
import { attribute, type Element, isElement, type Node, parseHtml, textOf } from './tree.js';

export interface HtmlOptions {
  /** What stands in a picture's place. Without this, its alt text does. */
  picture?(src: string, alt: string): string;
  /** The address to show for a link, or none. */
  link?(href: string): string;
  /** Replaces any `data:` URLs that are written out in the text. Without this, a note stands for each. */
  dataUrls?(text: string): string;
}

export interface Tally {
  /** Passages that a browser would not show. They are marked `[hidden: …]`. */
  hidden: number;
  /** What the page says of itself for search engines. */
  description?: string;
  scripts: number;
  /** The characters of scripts and style sheets, which are left out. */
  scriptCharacters: number;
  styleCharacters: number;
}

/** What sets an element apart that its name would leave in the line. */
const GAPS = new Map<string, Gap>([
  ...['block', 'flex', 'grid', 'list-item', 'table', 'table-row'].map((display) => [display, GAP.line] as const),
  ['table-cell', GAP.space],
]);
const KEPT_IN_CODE = new Set(['del', 'ins', 's', 'strike', 'sup', 'sub', 'img', 'input', 'select']);
const CDATA = /^\[CDATA\[|\]\]$/g;

/** Walks a page, and applies each element's rule. An element with no rule keeps its text. */
export class Writer implements Rendering {
  readonly tally: Tally = { hidden: 0, scripts: 0, scriptCharacters: 0, styleCharacters: 0 };
  private readonly styles = new Styles();
  private title = '';

  constructor(readonly options: HtmlOptions) {}

  page(html: string): string {
    const nodes = parseHtml(html);
    this.styles.read(nodes);
    const { text } = this.nodes(nodes, { nesting: 0 });
    const title = text.includes(`# ${this.title}`) || !this.title ? '' : `Title: ${this.title}`;
    const whole = [title, text].filter(Boolean).join('\n\n');
    return this.options.dataUrls?.(whole) ?? replaceDataUrls(whole, (type) => `[${type} data, not included]`);
  }

  nodes(nodes: Node[], context: Context): Fragment {
    return join(nodes.map((node) => (isElement(node) ? this.element(node, context) : this.text(node, context))));
  }

  /** Calls `render` with the context inside the element, and marks the result if the element is hidden. */
  within(
    element: Element,
    outer: Context,
    render: (context: Context) => Fragment,
    style = this.styles.of(element),
  ): Fragment {
    const whiteSpace = style.get('white-space');
    const context = {
      ...outer,
      isHidden: outer.isHidden || isHidden(element, style),
      hasInvisibleLetters: hasInvisibleLetters(style) ?? outer.hasInvisibleLetters,
      keepsLines: whiteSpace ? whiteSpace.startsWith('pre') : outer.keepsLines,
    };
    const content = render(context);
    return context.isHidden && !outer.isHidden ? this.hide(content) : content;
  }

  private element(element: Element, outer: Context): Fragment {
    const { tagName } = element;
    if (tagName === 'meta' && attribute(element, 'name') === 'description')
      this.tally.description = oneLine(attribute(element, 'content') ?? '');
    if (tagName === 'script') this.tally.scripts++;
    if (tagName === 'script' || tagName === 'style') {
      this.tally[`${tagName}Characters`] += textOf(element).length;
      return NOTHING;
    }
    if (tagName === 'title' && !this.title && element.namespaceURI.endsWith('xhtml')) {
      this.title = oneLine(textOf(element));
      return NOTHING;
    }
    const style = this.styles.of(element);
    const render = (context: Context): Fragment => {
      const inner = (inside = context): Fragment => this.nodes(element.childNodes, inside);
      const site = { element, context, inner, rendering: this };
      const own = context.isCode && !KEPT_IN_CODE.has(tagName) ? undefined : RULES.get(tagName);
      const content = own ? own(site) : context.isCode ? this.code(element, inner()) : inner();
      const styled = equivalentTag(style);
      const rule = styled && styled !== tagName && !context.isCode ? RULES.get(styled) : undefined;
      const result = rule ? rule({ ...site, inner: () => content }) : content;
      const gap = context.isCode ? undefined : GAPS.get(style.get('display') ?? '');
      return gap ? atLeast(gap, result) : result;
    };
    return this.within(element, outer, render, style);
  }

  /** Inside code, markup only colours the text or puts it on lines. */
  private code({ tagName }: Element, content: Fragment): Fragment {
    if (tagName === 'br') return spaced('\n', GAP.none);
    if (tagName === 'td' || tagName === 'th') return spaced(content.text, GAP.space);
    const isLine = /^(div|p|li|tr)$/.test(tagName) && !content.text.endsWith('\n');
    return isLine ? spaced(`${content.text}\n`, GAP.none) : content;
  }

  private text(node: Node, context: Context): Fragment {
    // XHTML may hold CDATA, which the parser takes for a comment.
    const source = 'data' in node && node.data.startsWith('[CDATA[') ? node.data.replace(CDATA, '') : textOf(node);
    if (context.isCode) return spaced(source, GAP.none);
    const content = context.keepsLines
      ? join(source.split('\n').flatMap((line, index) => (index ? [BREAK, words(line)] : words(line))))
      : words(source);
    return context.hasInvisibleLetters && !context.isHidden ? this.hide(content) : content;
  }

  private hide(content: Fragment): Fragment {
    // Mail pads its preview line with characters that have no width.
    if (!/[^\s\p{Cf}\p{Mn}]/u.test(content.text)) return NOTHING;
    this.tally.hidden++;
    return rewrite(content, (text) => (text.includes('\n') ? `[hidden:\n${text}\n]` : `[hidden: ${text}]`));
  }
}
