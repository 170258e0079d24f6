import { childOf, childrenOf, type XmlElement, type XmlNode } from '../../../markup/xml-tree.js';
import type { Relationship } from '../../convert/relationships.js';
import type { Assembly } from '../assembly.js';
import { checkBox, type Marks, type Story } from '../story.js';
import type { Annotations } from './annotations.js';
import type { Bindings } from './bindings.js';
import type { Fields } from './fields.js';
import type { Numbering } from './numbering.js';
import type { Format, Styles } from './styles.js';
import { changeOf, switchOf } from './values.js';

/** What the content of an element takes from the elements around it. */
export interface Scope {
  assembly: Assembly;
  styles: Styles;
  numbering: Numbering;
  annotations: Annotations;
  bindings: Bindings;
  /** Those of the part that is being read. */
  relationships: Map<string, Relationship>;
  marks: Marks;
  format: Format;
  /** Something coloured may lie behind the text. */
  hasBackdrop: boolean;
  /** The state of the check box control that the text is the sign of. */
  box?: string;
}

export interface Context extends Scope {
  story: Story;
  fields: Fields;
}

/** Reads nodes as a story of their own. */
export type ReadStory = (nodes: XmlNode[], scope: Scope, isCell?: boolean) => string[];

const CONTENT = new Set(['t', 'delText', 'sym', 'blip', 'imagedata', 'chart', 'relIds', 'textpath', 'OLEObject']);

const holdsContent = (element: XmlElement): boolean =>
  CONTENT.has(element.name) || childrenOf(element).some(holdsContent);

export const withMarks = <T extends Scope>(scope: T, marks: Marks): T => ({
  ...scope,
  marks: { ...scope.marks, ...marks },
});

/** These hold settings or binary data. What they held before a tracked change must not be taken for the present. */
export const isSettings = ({ name }: XmlElement): boolean => /(Pr|PrEx|^tblGrid|^fldData|^binData)$/.test(name);

/** An element's children, of which the branches of alternate content say the same, so that only one counts. */
export function contentOf(element: XmlElement): XmlNode[] {
  if (element.name !== 'AlternateContent') return element.children;
  const branches = childrenOf(element);
  return (branches.find(holdsContent) ?? branches.at(-1))?.children ?? [];
}

/** The scope inside a tracked change, a content control, or any other element that wraps runs, paragraphs, cells or rows. */
export function within<T extends Scope>(wrapper: XmlElement, scope: T): T {
  const change = changeOf(wrapper);
  if (change) return withMarks(scope, { change });
  const control = wrapper.name === 'sdt' ? childOf(wrapper, 'sdtPr') : undefined;
  const box = childOf(control, 'checkbox');
  if (box) return { ...scope, box: checkBox(switchOf(box, 'checked') ?? false) };
  return switchOf(control, 'showingPlcHdr') ? withMarks(scope, { prompt: true }) : scope;
}
