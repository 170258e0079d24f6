import { formatNumeral } from '../../../markup/numerals.js';
import { byAuthor } from '../../../markup/runs.js';
import { childrenOf, descendantsOf, type XmlElement } from '../../../markup/xml-tree.js';
import type { Assembly } from '../assembly.js';
import { NOTE_NUMERALS, type Story } from '../story.js';
import { isTrue } from './values.js';

export type NoteKind = 'footnote' | 'endnote';

/** A part that lists comments or notes, and the way to read one of them. */
export interface AnnotationPart {
  root?: XmlElement;
  read(element: XmlElement): string[];
}

/** A document's comments, footnotes and endnotes. Each is delivered once, even if nothing refers to it. */
export class Annotations {
  private readonly comments = new Map<string | undefined, { title: string; read(): string[] }>();
  private readonly notes = new Map<string, { kind: NoteKind; read(): string[] }>();
  /** By kind and id, in the order of their references. */
  private readonly labels = new Map<string, string>();
  private readonly counts = { footnote: 0, endnote: 0 };

  constructor(private readonly assembly: Assembly) {}

  /** `threads` is the part that tells which comments are replies, and which are resolved. */
  addComments({ root, read }: AnnotationPart, threads: XmlElement | undefined): void {
    const states = new Map(childrenOf(threads).map(({ attributes }) => [attributes.paraId, attributes]));
    for (const comment of childrenOf(root, 'comment')) {
      const state = states.get(descendantsOf(comment, 'p').at(-1)?.attributes.paraId ?? '');
      const kind = state?.paraIdParent ? 'reply' : isTrue(state?.done) ? 'resolved comment' : 'comment';
      this.comments.set(comment.attributes.id, {
        title: byAuthor(kind, comment.attributes.author),
        read: () => read(comment),
      });
    }
  }

  addNotes(kind: NoteKind, { root, read }: AnnotationPart): void {
    for (const note of childrenOf(root, kind)) {
      // The other types are the rules that Word draws above notes.
      const { id, type = 'normal' } = note.attributes;
      if (type === 'normal') this.notes.set(`${kind} ${id}`, { kind, read: () => read(note) });
    }
  }

  placeComment(id: string | undefined, story: Story): void {
    const comment = this.comments.get(id);
    this.comments.delete(id);
    if (comment) story.comment(comment.title, this.assembly.follow(comment.read));
  }

  referToNote(kind: NoteKind, id: string | undefined): string {
    return `[^${this.labelOf(kind, `${kind} ${id}`)}]`;
  }

  /** Writes the notes, and the comments that have no anchor. */
  finish(body: Story): void {
    const { assembly } = this;
    for (const [key, label] of this.labels) {
      const note = this.notes.get(key);
      this.notes.delete(key);
      if (note) assembly.addNote(label, note.read());
      else assembly.omit('notes that are missing from the file');
    }
    for (const [key, { kind, read }] of this.notes) {
      const blocks = read();
      if (blocks.length > 0) assembly.addNote(this.labelOf(kind, key), blocks);
    }
    for (const id of this.comments.keys()) {
      body.endParagraph();
      this.placeComment(id, body);
    }
  }

  private labelOf(kind: NoteKind, key: string): string {
    const label = this.labels.get(key) ?? formatNumeral(++this.counts[kind], NOTE_NUMERALS[kind]);
    this.labels.set(key, label);
    return label;
  }
}
