import type { XmlElement, XmlNode } from '../../../markup/xml-tree.js';
import type { Assembly } from '../assembly.js';
import type { Marks, Story } from '../story.js';
import type { List, Lists } from './lists.js';
import type { Revisions } from './revisions.js';
import type { Format, Styles } from './styles.js';

/** What the content of an element takes from the elements around it. */
export interface Scope {
  assembly: Assembly;
  styles: Styles;
  lists: Lists;
  revisions: Revisions;
  controls: Map<string | undefined, XmlElement>;
  noteCounts: { footnote: number; endnote: number };
  marks: Marks;
  /** Something coloured may lie behind the text. */
  hasBackdrop: boolean;
}

export interface Context extends Scope {
  story: Story;
  /** Absent between paragraphs, where white space means nothing. */
  format?: Format;
  list?: List;
}

/** Reads nodes as a story of their own. */
export type ReadStory = (nodes: XmlNode[], scope: Scope, isCell?: boolean) => string[];

export const withMarks = <T extends Scope>(scope: T, marks: Marks): T => ({
  ...scope,
  marks: { ...scope.marks, ...marks },
});

/** With the tracked change that is open. */
export const marksIn = ({ marks, revisions }: Scope): Marks => ({
  ...marks,
  change: marks.change ?? revisions.current,
});

/** The scope inside a section, a table, a row or a cell, which may be hidden or filled. */
export function within<T extends Scope>(element: XmlElement, scope: T): T {
  const { display = '', visibility = 'visible', 'is-hidden': isHidden } = element.attributes;
  const hidden =
    scope.marks.hidden || ['none', 'false'].includes(display) || visibility !== 'visible' || isHidden === 'true';
  const hasBackdrop = scope.hasBackdrop || Boolean(scope.styles.of(element.name, element).shaded);
  return withMarks({ ...scope, hasBackdrop }, { hidden });
}
