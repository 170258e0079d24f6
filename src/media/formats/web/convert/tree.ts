import { type DefaultTreeAdapterMap, type DefaultTreeAdapterTypes, defaultTreeAdapter, Parser, Token } from 'parse5';

export type Element = DefaultTreeAdapterTypes.Element;
export type Node = DefaultTreeAdapterTypes.ChildNode;

/** As in a browser, an element that would be nested deeper becomes a sibling. It bounds the parser's work for a tag. */
const MAX_DEPTH = 200;
const XHTML = /^\s*<\?xml|<html\s[^<>]*xmlns=["']http:\/\/www\.w3\.org\/1999\/xhtml/;
/** In HTML these tags would stay open, and `<title/>` would swallow the page. An end tag for `br` is another break. */
const SELF_CLOSED = /<(?!br\b)([a-z][\w:-]*)(\s[^<>]*)?\/>/g;

/** A template's content becomes its children, like any other element's. */
const treeAdapter: typeof defaultTreeAdapter = {
  ...defaultTreeAdapter,
  getTemplateContent: (template) => template as unknown as DefaultTreeAdapterTypes.DocumentFragment,
};

class ShallowParser extends Parser<DefaultTreeAdapterMap> {
  override onStartTag(token: Token.TagToken): void {
    const { stackTop, current, currentTagId = token.tagID } = this.openElements;
    if (stackTop >= MAX_DEPTH && current && 'tagName' in current) {
      const tagName = current.tagName.toLowerCase();
      this.onEndTag({ ...token, type: Token.TokenType.END_TAG, tagName, tagID: currentTagId, attrs: [] });
    }
    super.onStartTag(token);
  }
}

/** The nodes of a page or of a piece of one, as a browser that runs no scripts would build them. */
export function parseHtml(html: string): Node[] {
  const source = XHTML.test(html.slice(0, 1024)) ? html.replace(SELF_CLOSED, '<$1$2></$1>') : html;
  return ShallowParser.parse<DefaultTreeAdapterMap>(source, { scriptingEnabled: false, treeAdapter }).childNodes;
}

export const isElement = (node: Node): node is Element => 'tagName' in node;

export const attribute = ({ attrs }: Element, name: string): string | undefined =>
  attrs.find((each) => each.name === name)?.value;

export const has = (element: Element, name: string): boolean => attribute(element, name) !== undefined;

export const childElements = ({ childNodes }: Element, ...names: string[]): Element[] =>
  childNodes.filter(isElement).filter(({ tagName }) => names.length === 0 || names.includes(tagName));

/** The first element inside, in the order of the source, that passes the test. */
export function findInside({ childNodes }: Element, test: (element: Element) => boolean): Element | undefined {
  for (const child of childNodes) {
    const found = isElement(child) && (test(child) ? child : findInside(child, test));
    if (found) return found;
  }
  return undefined;
}

/** The characters as they are written, whatever the markup. */
export function textOf(node: Node): string {
  if ('value' in node) return node.value;
  return isElement(node) ? node.childNodes.map(textOf).join('') : '';
}
