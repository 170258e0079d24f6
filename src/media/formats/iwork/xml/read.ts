import type { PageSelection } from '../../../../core/page-selection.js';
import { type Run, runsToMarkdown } from '../../markup/runs.js';
import { childOf, childrenOf, descendantsOf, textOf, type XmlElement, type XmlNode } from '../../markup/xml-tree.js';
import { blocks, chartText, comment, Findings, footnote, MOVIES, masterText, numberText } from '../content.js';
import { tabularText } from './table.js';

/** Styles, templates and the state of the window. They hold sample text that the document does not show. */
const NOT_CONTENT =
  /^(stylesheet|style|theme-list|.*-prototypes|thumbnails|calc-engine|ui-state|window-configs|metadata)$/;
const BREAKS = new Set(['br', 'lnbr', 'crbr', 'intratopicbr', 'pgbr', 'sectbr', 'layoutbr', 'contbr']);

/** A document of iWork '05 to '09. */
export function readIworkXml(root: XmlElement, pages: PageSelection | undefined, findings: Findings): string {
  const reader = new XmlReader(root, findings);
  const [slides, sheets] = [childOf(root, 'slide-list'), childOf(root, 'workspace-array')];
  if (slides) {
    const picked = findings.pick(childrenOf(slides, 'slide'), pages, 'slide');
    const texts = picked.map(([slide, number]) => {
      const notes = reader.describeAll(childrenOf(slide, 'notes'));
      return findings.slide(number, slide.attributes.hidden === 'true', reader.describe(slide), notes);
    });
    const used = new Set(picked.map(([slide]) => childOf(slide, 'master-ref')?.attributes.IDREF));
    // Placeholders lie outside a master's page.
    const shown = descendantsOf(root, 'master-slide')
      .filter(({ attributes }) => used.has(attributes.ID))
      .flatMap((master) => childrenOf(master, 'page'));
    return blocks([...texts, masterText(new XmlReader(root, new Findings()).describeAll(shown))]);
  }
  if (sheets) {
    const picked = findings.pick(childrenOf(sheets, 'workspace'), pages, 'sheet');
    return blocks(
      picked.flatMap(([sheet]) => [`# ${sheet.attributes['workspace-name'] ?? ''}`, reader.describe(sheet)]),
    );
  }
  return reader.describeAll([...childrenOf(root, 'text-storage'), root]);
}

/** Gives each element's text once. An element that is not known gives that of those inside it. */
class XmlReader {
  private readonly seen = new Set<XmlElement>();
  private readonly byId = new Map<string | undefined, XmlElement>();

  constructor(
    root: XmlElement,
    private readonly findings: Findings,
  ) {
    const index = (element: XmlElement): void => {
      if (element.attributes.ID) this.byId.set(element.attributes.ID, element);
      for (const child of childrenOf(element)) index(child);
    };
    index(root);
  }

  describeAll(elements: XmlElement[]): string {
    return blocks(elements.map((element) => this.describe(element)));
  }

  describe(element: XmlElement): string {
    if (this.seen.has(element) || NOT_CONTENT.test(element.name)) return '';
    this.seen.add(element);
    const inside = (): string => this.describeAll(childrenOf(element));
    switch (element.name) {
      case 'p':
        return runsToMarkdown(element.children.flatMap((node) => this.runsOf(node, {}))).trim();
      case 'text-storage':
        // The attachments are stored ahead of the text that they stand in.
        return element.attributes.kind === 'footnote'
          ? footnote(inside())
          : this.describeAll([...childrenOf(element, 'text-body'), ...childrenOf(element)]);
      case 'sticky-note':
      case 'annotation':
        return comment(inside());
      case 'tabular-model':
        return blocks([tabularText(element, this.findings, (cell) => this.describe(cell)), inside()]);
      case 'chart-info':
        return this.chart(element);
      case 'image-media':
      case 'image':
        return this.findings.picture(this.pathsIn(element));
      case 'movie-media':
        this.findings.omit(MOVIES);
        return '';
      default:
        return inside();
    }
  }

  private runsOf(node: XmlNode, look: Omit<Run, 'text'>): Run[] {
    if (typeof node === 'string') return [{ ...look, text: node }];
    const { name, attributes } = node;
    if (name === 'tab' || BREAKS.has(name)) return [{ ...look, text: name === 'tab' ? '\t' : '\n' }];
    if (name === 'attachment-ref') {
      const attachment = this.byId.get(attributes.IDREF);
      return attachment ? [{ text: `\n\n${this.describe(attachment)}\n\n`, markdown: true }] : [];
    }
    const own = { ...look, ...this.lookOf(attributes.style), link: attributes.href ?? look.link };
    if (name === 'deletion' || name === 'insertion')
      own.change = { kind: name === 'deletion' ? 'deleted' : 'inserted' };
    return node.children.flatMap((child) => this.runsOf(child, own));
  }

  private lookOf(style: string | undefined): Omit<Run, 'text'> {
    const properties = childOf(this.byId.get(style), 'property-map');
    if (!properties) return {};
    const settingOf = (name: string): number => Number(childOf(properties, name, 'number')?.attributes.number ?? 0);
    return {
      raised: settingOf('superscript') === 1,
      lowered: settingOf('superscript') === 2,
      strike: settingOf('strikethru') > 0,
    };
  }

  /** A picture that is used twice is stored once, and referred to after that. */
  private pathsIn(element: XmlElement): string[] {
    const shared = descendantsOf(element, 'unfiltered-ref').flatMap(
      ({ attributes }) => this.byId.get(attributes.IDREF) ?? [],
    );
    return [element, ...shared]
      .flatMap((each) => descendantsOf(each, 'data'))
      .flatMap(({ attributes }) => attributes.path ?? []);
  }

  private chart(chart: XmlElement): string {
    const part = (name: string): XmlElement | undefined => descendantsOf(chart, name)[0];
    const stringsOf = (name: string): string[] =>
      childrenOf(part(name)).map((each) => each.attributes.string ?? textOf(each));
    const values = childrenOf(part('chart-data')).map((row) =>
      childrenOf(row).map(({ attributes }) => (attributes.number ? numberText(Number(attributes.number)) : '')),
    );
    if (values.length === 0) this.findings.omit('The values of charts that are drawn from a table');
    const title = part('chart-name')?.attributes.string ?? '';
    return chartText(title, stringsOf('chart-column_names'), stringsOf('chart-row_names'), values);
  }
}
