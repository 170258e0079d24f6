import type { Citation } from '../core/events.js';

/** More than any model writes in one reply. */
const MAX_KEPT_CHARS = 1_000_000;
/** Placing a citation can take a search through the whole text. */
export const MAX_CITATIONS = 1000;

/** Where a provider says that some of its text stands, and the text itself if it repeats it. */
export interface Passage {
  start: number;
  end: number;
  text?: string;
}

/** Keeps a reply's text, to turn a provider's offsets into the UTF-16 units of a `Citation`. */
export class CitedText {
  private text = '';
  /** The UTF-16 index of each of the provider's offsets. Made at the first use after the text has grown. */
  private indices?: Uint32Array;

  constructor(private readonly unit: 'byte' | 'code-point') {}

  add(text: string): void {
    if (this.text.length < MAX_KEPT_CHARS) this.text += text.slice(0, MAX_KEPT_CHARS);
    this.indices = undefined;
  }

  /**
   * Offsets may count from the start of one part of the reply, so the passage's own text outranks them.
   * Undefined when neither leads to a place.
   */
  spanOf({ start, end, text }: Passage): Citation['span'] {
    this.indices ??= this.index();
    const [from, to] = [this.indices[start], this.indices[end]];
    if (text) {
      const later = this.text.indexOf(text, from);
      const found = later >= 0 ? later : this.text.lastIndexOf(text);
      if (found >= 0) return { start: found, end: found + text.length };
    }
    return from !== undefined && to !== undefined && from < to ? { start: from, end: to } : undefined;
  }

  private index(): Uint32Array {
    const indices = new Uint32Array(Buffer.byteLength(this.text) + 1);
    let offset = 0;
    let index = 0;
    for (const character of this.text) {
      const width = this.unit === 'byte' ? Buffer.byteLength(character) : 1;
      indices.fill(index, offset, offset + width);
      offset += width;
      index += character.length;
    }
    indices[offset] = index;
    return indices.subarray(0, offset + 1);
  }
}
