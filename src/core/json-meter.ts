import { MAX_REPLY_DEPTH } from './json-limits.js';

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const COMMA = 0x2c;
const COLON = 0x3a;

/** Measures JSON text, whole or piece by piece, without parsing it. Values are counted as they are in a body. */
export class JsonMeter {
  values = 0;
  /** The deepest nesting, and the most members of one array or object. */
  depth = 0;
  members = 0;
  /** As it is written, with its escapes. */
  longestKey = 0;
  private stringLength = 0;
  private level = 0;
  /** The members so far of each open array or object, as far down as anything is ever parsed. */
  private readonly open: number[] = [];
  private isInString = false;
  private isEscaped = false;

  /** Whether an array or object has been opened, and all that was opened has been closed. */
  get isClosed(): boolean {
    return this.depth > 0 && this.level === 0;
  }

  push(text: string): this {
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (this.isInString) at = this.skipString(text, at);
      else if (code === QUOTE) {
        this.isInString = true;
        this.stringLength = 0;
      } else if (code === COLON) this.longestKey = Math.max(this.longestKey, this.stringLength);
      else if (code === COMMA) this.countMember();
      // Setting this bit turns square brackets into curly ones.
      else if ((code | 0x20) === 0x7b) this.enter();
      else if ((code | 0x20) === 0x7d && this.level > 0) this.level--;
    }
    return this;
  }

  /** The position of the string's closing quote, or else the end of the text. */
  private skipString(text: string, from: number): number {
    const start = this.isEscaped ? from + 1 : from;
    for (let at = start; ; at++) {
      at = text.indexOf('"', at);
      const end = at < 0 ? text.length : at;
      let run = end;
      while (run > start && text.charCodeAt(run - 1) === BACKSLASH) run--;
      const isEscaped = (end - run) % 2 === 1;
      if (at >= 0 && isEscaped) continue;
      this.isEscaped = isEscaped;
      this.isInString = at < 0;
      this.stringLength += end - from;
      return end;
    }
  }

  private enter(): void {
    if (this.level < MAX_REPLY_DEPTH) this.open[this.level] = 0;
    this.depth = Math.max(this.depth, ++this.level);
    this.countMember();
  }

  private countMember(): void {
    this.values++;
    const members = this.open[this.level - 1];
    if (members === undefined) return;
    this.open[this.level - 1] = members + 1;
    this.members = Math.max(this.members, members + 1);
  }
}
