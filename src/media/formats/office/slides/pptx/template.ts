import { childOf, childrenOf, parseXml, type XmlElement } from '../../../markup/xml-tree.js';
import type { Archive } from '../../convert/archive.js';
import { type Relationship, relationshipsOf } from '../../convert/relationships.js';

/** A master has one placeholder for titles, one for each kind of footer, and one for all else. */
const MASTER_TYPES = new Map(
  Object.entries({ title: 'title', ctrTitle: 'title', dt: 'dt', ftr: 'ftr', sldNum: 'sldNum' }),
);

/** Where a shape of any kind keeps its name, its description and its role. */
export const nonVisualOf = (shape: XmlElement): XmlElement | undefined =>
  childrenOf(shape).find(({ name }) => name.startsWith('nv'));

export const placeholderOf = (shape: XmlElement): XmlElement | undefined => childOf(nonVisualOf(shape), 'nvPr', 'ph');

export const roleOf = (placeholder: XmlElement): string =>
  MASTER_TYPES.get(placeholder.attributes.type ?? '') ?? 'body';

/** A slide layout or a slide master. */
export class Template {
  readonly root: XmlElement;
  readonly relationships: Map<string, Relationship>;
  /** The words that it shows on its slides, once they have been read. */
  text?: string[];
  private readonly placeholders = new Map<string, XmlElement>();

  constructor(archive: Archive, part: string) {
    this.root = parseXml(archive.get(part));
    this.relationships = relationshipsOf(archive, part);
    for (const shape of childrenOf(childOf(this.root, 'cSld', 'spTree')).reverse()) {
      const placeholder = placeholderOf(shape);
      for (const key of placeholder ? this.keysOf(placeholder) : []) this.placeholders.set(key, shape);
    }
  }

  /** The shape from which a slide's placeholder takes its position and its bullets. */
  shapeFor(placeholder: XmlElement): XmlElement | undefined {
    return this.keysOf(placeholder)
      .map((key) => this.placeholders.get(key))
      .find(Boolean);
  }

  private keysOf(placeholder: XmlElement): string[] {
    const role = roleOf(placeholder);
    return this.root.name === 'sldMaster' ? [role] : [`${role} ${placeholder.attributes.idx ?? 0}`, role];
  }
}
