import { byAuthor, type Change } from '../../../markup/runs.js';
import { childOf, childrenOf, descendantsOf, textOf, type XmlElement, type XmlNode } from '../../../markup/xml-tree.js';

interface Region {
  change?: Change;
  /** What was deleted, when it is kept here and not in the text. */
  content: XmlNode[];
}

const KINDS = new Map<string, Change['kind']>([
  ['insertion', 'inserted'],
  ['deletion', 'deleted'],
]);
const ABOUT_COMMENT = new Set(['creator', 'date', 'date-string', 'creator-initials', 'sender-initials']);

export const commentTitle = (comment: XmlElement): string => {
  const { 'parent-name': parent, resolved } = comment.attributes;
  return byAuthor(
    parent ? 'reply' : resolved === 'true' ? 'resolved comment' : 'comment',
    textOf(childOf(comment, 'creator')),
  );
};

export const commentBody = (comment: XmlElement): XmlNode[] =>
  comment.children.filter((node) => typeof node === 'string' || !ABOUT_COMMENT.has(node.name));

/** Tracked changes and comments, whose ranges are marked by empty elements and so may cross any structure. */
export class Revisions {
  /** The change that the text being read is a part of. */
  current?: Change;
  private readonly regions = new Map<string | undefined, Region>();
  private readonly rangeEnds: Set<string | undefined>;
  /** By the name of the range that they wait for the end of. */
  private readonly waiting = new Map<string | undefined, XmlElement[]>();

  constructor(root: XmlElement | undefined) {
    for (const region of descendantsOf(root, 'changed-region')) {
      const element = childOf(region, 'deletion') ?? childrenOf(region)[0];
      const kind = KINDS.get(element?.name ?? '');
      const info = childOf(element, 'change-info');
      this.regions.set(region.attributes.id, {
        change: kind && { kind, author: textOf(childOf(info, 'creator')) || info?.attributes['chg-author'] },
        content: childrenOf(element).filter((child) => child !== info),
      });
    }
    this.rangeEnds = new Set(descendantsOf(root, 'annotation-end').map(({ attributes }) => attributes.name));
  }

  start(id: string | undefined): void {
    this.current = this.regions.get(id)?.change ?? this.current;
  }

  end(id: string | undefined): void {
    if (this.regions.get(id)?.change === this.current) this.current = undefined;
  }

  /** Each region's content is given once. */
  take(id: string | undefined): Region {
    const region = this.regions.get(id);
    return { change: region?.change, content: region?.content.splice(0) ?? [] };
  }

  /** Those of deletions that nothing in the text refers to. */
  untaken(): Region[] {
    return [...this.regions.keys()].map((id) => this.take(id));
  }

  /** Holds back a comment on a range, or a reply to one, until the range ends. False for any other comment. */
  defer(comment: XmlElement): boolean {
    const { name, 'parent-name': parent } = comment.attributes;
    const thread = parent === undefined ? undefined : this.waiting.get(parent);
    if (thread) thread.push(comment);
    else if (name !== undefined && this.rangeEnds.delete(name)) this.waiting.set(name, [comment]);
    else return false;
    return true;
  }

  /** The comments whose ranges never ended in the text. They are not held back again. */
  stillWaiting(): XmlElement[] {
    return [...this.waiting.keys()].flatMap((name) => this.endRange(name));
  }

  endRange(name: string | undefined): XmlElement[] {
    const comments = this.waiting.get(name) ?? [];
    this.waiting.delete(name);
    this.rangeEnds.delete(name);
    return comments;
  }
}
