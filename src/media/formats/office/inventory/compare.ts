/** A paragraph of the source, in the pieces in which it is stored. A reader may put marks between them. */
export type Passage = readonly string[];

/** Text is looked up by its stretches of the greatest of these lengths that it has. Less is found anywhere by chance. */
const STRETCHES = [3, 6, 12];
const LONGEST = Math.max(...STRETCHES);
const BITS_PER_CHARACTER = 256;
const [MIN_BITS, MAX_BITS] = [2 ** 20, 2 ** 29];
const [FNV_OFFSET, FNV_PRIME] = [0x811c9dc5, 0x01000193];

/** What no markup, escape or change of case alters. */
const lettersOf = (text: string): string =>
  text
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, '')
    .replaceAll('ς', 'σ');

/** Tells, in time that is linear in both, whether a text occurs in an output. It errs only towards yes. */
export class OutputIndex {
  private readonly bits: Uint8Array;

  constructor(output: string) {
    const letters = lettersOf(output);
    this.bits = new Uint8Array(Math.min(Math.max(letters.length * BITS_PER_CHARACTER, MIN_BITS), MAX_BITS) / 8);
    for (let start = 0; start < letters.length; start++) {
      const most = Math.min(LONGEST, letters.length - start);
      for (let [length, next, hash] = [1, 0, FNV_OFFSET]; length <= most; length++) {
        hash = Math.imul(hash ^ letters.charCodeAt(start + length - 1), FNV_PRIME);
        if (length !== STRETCHES[next]) continue;
        next++;
        const place = this.placeOf(hash);
        this.bits[place >>> 3] = (this.bits[place >>> 3] ?? 0) | (1 << (place & 7));
      }
    }
  }

  /** Line by line, since a reader may start each with a mark. */
  has(text: string): boolean {
    return text.split(/[\r\n\v]/).every((line) => this.hasLetters(lettersOf(line)));
  }

  private hasLetters(letters: string): boolean {
    const length = STRETCHES.findLast((each) => each <= letters.length) ?? Number.POSITIVE_INFINITY;
    for (let start = 0; start + length <= letters.length; start++) {
      let hash = FNV_OFFSET;
      for (let at = start; at < start + length; at++) hash = Math.imul(hash ^ letters.charCodeAt(at), FNV_PRIME);
      const place = this.placeOf(hash);
      if (!((this.bits[place >>> 3] ?? 0) & (1 << (place & 7)))) return false;
    }
    return true;
  }

  private placeOf(hash: number): number {
    return (hash >>> 0) % (this.bits.length * 8);
  }
}
