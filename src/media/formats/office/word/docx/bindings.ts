import { childOf, childrenOf, parseXml, textOf, type XmlElement } from '../../../markup/xml-tree.js';
import type { Assembly } from '../assembly.js';
import { switchOf } from './values.js';

const STORES = /^(customXml\/item\d+|docProps\/(core|app))\.xml$/i;
const STEP = /^(@?)(?:[^:]+:)?([^:[]+)(?:\[(\d+)\])?$/;

/** Content controls may be bound to data. A program that fills in a form writes only the data, and Word shows it on opening. */
export class Bindings {
  /** The text of each element without children and of each attribute, by its path. */
  private values?: Map<string, string>;

  constructor(private readonly assembly: Assembly) {}

  /** The value of a control that has no answer of its own. */
  unshownValue(control: XmlElement): string | undefined {
    const properties = childOf(control, 'sdtPr');
    const path = childOf(properties, 'dataBinding')?.attributes.xpath;
    if (!path || childOf(properties, 'picture') || childOf(properties, 'checkbox')) return undefined;
    if (!switchOf(properties, 'showingPlcHdr') && textOf(control).trim()) return undefined;
    const steps = path
      .split('/')
      .slice(1)
      .map((step) => {
        const [, isAttribute, name, place = '1'] = STEP.exec(step) ?? [];
        return isAttribute ? `/@${name}` : `/${name}[${place}]`;
      });
    this.values ??= this.read();
    return this.values.get(steps.join(''))?.trim() || undefined;
  }

  private read(): Map<string, string> {
    const values = new Map<string, string>();
    const add = (element: XmlElement, path: string): void => {
      this.assembly.spend(path.length);
      for (const [name, value = ''] of Object.entries(element.attributes)) values.set(`${path}/@${name}`, value);
      const counts = new Map<string, number>();
      for (const child of childrenOf(element)) {
        counts.set(child.name, (counts.get(child.name) ?? 0) + 1);
        add(child, `${path}/${child.name}[${counts.get(child.name)}]`);
      }
      if (counts.size === 0) values.set(path, textOf(element));
    };
    for (const [name, part] of this.assembly.archive) {
      const root = STORES.test(name) ? this.assembly.optional('the data of forms', () => parseXml(part)) : undefined;
      if (root) add(root, `/${root.name}[1]`);
    }
    return values;
  }
}
