import type { XmlElement } from '../../../markup/xml-tree.js';
import type { Relationship } from '../../convert/relationships.js';
import type { FillTest } from '../../drawing/text.js';
import type { Assembly } from '../../word/assembly.js';
import type { Box } from '../reading-order.js';
import type { Template } from './template.js';

/** What the shapes of a slide, a layout or a page of notes take from around them. */
export interface Context {
  assembly: Assembly;
  relationships: Map<string, Relationship>;
  /** The slide's layout, and then its master. */
  templates: Template[];
  /** The slide's area, unless the shapes have coordinates of their own, as in a group. */
  area?: Box;
  hidden?: boolean;
  /** Only on a slide that is white all over. */
  isWhite?: FillTest;
  /** The comments that are not yet placed, by the id of the shape that they are about. */
  comments?: Map<string | undefined, string[]>;
  /** Collects the text of footers. */
  footers?: string[];
}

/** The address of a link, unless it leads to another slide. */
export function addressOf(link: XmlElement | undefined, { relationships }: Context): string | undefined {
  const relationship = relationships.get(link?.attributes['r:id'] ?? '');
  return (relationship?.external && relationship.target) || undefined;
}
