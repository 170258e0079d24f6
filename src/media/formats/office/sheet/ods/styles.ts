import { childOf, childrenOf, textOf, type XmlElement } from '../../../markup/xml-tree.js';
import { isColoured } from '../../word/legibility.js';
import { type Font, isWhite } from '../cell-styles.js';
import { addPrintSections, field } from '../print-header.js';
import type { Sheet } from '../sheet.js';

interface Style extends Font {
  hidden?: boolean;
  hasBackdrop?: boolean;
  masterPage?: string;
}

const MAX_ANCESTORS = 32;
const FIELDS: Record<string, string> = {
  'page-number': 'page',
  'page-count': 'pages',
  'sheet-name': 'sheet',
  'file-name': 'file',
  title: 'file',
  date: 'date',
  time: 'time',
};

/** The styles of cells, text and sheets, and the pages that sheets are printed on. */
export class Styles {
  private readonly elements = new Map<string | undefined, XmlElement>();
  private readonly masterPages = new Map<string | undefined, XmlElement>();
  private readonly resolved = new Map<string, Style>();

  /** Takes any element that lists styles. */
  add(list: XmlElement): void {
    for (const style of childrenOf(list, 'style')) this.elements.set(style.attributes.name, style);
    for (const page of childrenOf(list, 'master-page')) this.masterPages.set(page.attributes.name, page);
  }

  /** It has only the properties that are stated, so that it can be laid over another. */
  get(name: string | undefined, depth = 0): Style {
    const element = this.elements.get(name);
    if (!name || !element || depth > MAX_ANCESTORS) return {};
    const style = this.resolved.get(name) ?? {
      ...this.get(element.attributes['parent-style-name'], depth + 1),
      ...styleOf(element),
    };
    this.resolved.set(name, style);
    return style;
  }

  addPrintHeaders(sheet: Sheet, style: string | undefined): void {
    for (const element of childrenOf(this.masterPages.get(this.get(style).masterPage))) {
      if (element.attributes.display === 'false') continue;
      addPrintSections(
        sheet,
        element.name.startsWith('header') ? 'header' : 'footer',
        childrenOf(element).map(withFields),
      );
    }
  }
}

function styleOf(element: XmlElement): Style {
  const text = childOf(element, 'text-properties')?.attributes ?? {};
  const [name, line, position] = [
    text['font-family'] ?? text['font-name'],
    text['text-line-through-style'],
    text['text-position'],
  ];
  const hidden =
    childOf(element, 'table-properties')?.attributes.display === 'false' ||
    childOf(element, 'table-cell-properties')?.attributes['cell-protect'] === 'hidden-and-protected';
  const fill = childOf(element, 'table-cell-properties')?.attributes['background-color'];
  return {
    ...(text.color && { white: isWhite(text.color) }),
    ...(fill && { hasBackdrop: isColoured(fill) }),
    // A conditional format.
    ...(childOf(element, 'map') && { hasBackdrop: true }),
    ...(name && { name }),
    ...(line && { strike: line !== 'none' }),
    ...(position && { raised: /^(super|[1-9])/.test(position), lowered: /^(sub|-)/.test(position) }),
    hidden,
    masterPage: element.attributes['master-page-name'],
  };
}

function withFields(element: XmlElement): string {
  const name = FIELDS[element.name];
  if (name) return field(name);
  const text = element.children.map((node) => (typeof node === 'string' ? textOf(node) : withFields(node))).join('');
  return ['p', 's', 'tab'].includes(element.name) ? `${text} ` : text;
}
