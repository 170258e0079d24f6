import { attribute, type Element, isElement, type Node, textOf } from './tree.js';

/** Properties and their values, in lower case. */
export type Style = Map<string, string>;

/** Those that hide text or change its meaning. */
const PROPERTIES = new Set(
  `display visibility opacity overflow height max-height width left top text-indent color background-clip font-size
  text-decoration text-decoration-line vertical-align white-space`.split(/\s+/),
);
const SIMPLE_SELECTOR = /^(?:[a-z][a-z\d]*)?[.#][\w-]+$/;
const COMMENT = /\/\*.*?(?:\*\/|$)|<!--|-->/gs;

function declare(style: Style, declarations: Iterable<[string, string]>): Style {
  for (const [name, value] of declarations) style.set(name, value);
  return style;
}

function declarationsIn(css: string): Style {
  const style: Style = new Map();
  for (const declaration of css.toLowerCase().split(';')) {
    const [name = '', value = ''] = declaration.split(':', 2).map((part) => part.replace('!important', '').trim());
    if (PROPERTIES.has(name)) style.set(name, value);
  }
  return style;
}

/** The styles of a page's elements, as far as its rules for one class or id and its `style` attributes tell. */
export class Styles {
  private readonly rules = new Map<string, Style>();
  /** The classes and ids that a rule which we do not follow may show, as with the active one of several tabs. */
  private readonly shownElsewhere = new Set<string>();

  /** Takes in every style sheet among the nodes. */
  read(nodes: Node[]): void {
    for (const node of nodes.filter(isElement)) {
      if (node.tagName !== 'style') this.read(node.childNodes);
      else if (attribute(node, 'media') !== 'print') this.readSheet(textOf(node).replace(COMMENT, ''));
    }
  }

  of(element: Element): Style {
    const style: Style = new Map();
    if (element.attrs.length === 0) return style;
    const classes = attribute(element, 'class')?.split(/\s+/) ?? [];
    const names = [...classes.map((name) => `.${name}`), `#${attribute(element, 'id') ?? ''}`];
    for (const name of this.rules.size > 0 ? names : []) {
      for (const selector of [name, element.tagName + name]) declare(style, this.rules.get(selector) ?? []);
    }
    if (style.size > 0 && names.some((name) => this.shownElsewhere.has(name))) {
      for (const property of ['display', 'visibility', 'opacity']) style.delete(property);
    }
    return declare(style, declarationsIn(attribute(element, 'style') ?? ''));
  }

  private readSheet(css: string): void {
    let [depth, selectors] = [0, ''];
    for (const [, text = '', brace] of css.matchAll(/([^{}]*)([{}]|$)/g)) {
      if (brace === '{') [depth, selectors] = [depth + 1, text.slice(text.lastIndexOf(';') + 1)];
      if (brace !== '}') continue;
      const style = declarationsIn(text);
      // Such a rule is where text starts that fades in.
      if (/animation|transition/.test(text)) style.delete('opacity');
      if (style.size > 0) for (const selector of selectors.split(',')) this.add(selector.trim(), style, depth === 1);
      [depth, selectors] = [Math.max(depth - 1, 0), ''];
    }
  }

  private add(selector: string, style: Style, isUnconditional: boolean): void {
    if (isUnconditional && SIMPLE_SELECTOR.test(selector)) {
      this.rules.set(selector, declare(this.rules.get(selector) ?? new Map(), style));
      return;
    }
    const shows = (style.get('display') ?? 'none') !== 'none' || style.get('visibility') === 'visible';
    if (!shows && style.get('opacity') !== '1') return;
    const subject = selector.split(/[\s>+~]/).at(-1) ?? '';
    for (const [name] of subject.matchAll(/[.#][\w-]+/g)) this.shownElsewhere.add(name);
  }
}
