import { hash } from 'node:crypto';
import type { MemberList } from '../../member-list.js';

const DATA_URL = /data:([\w.+-]{1,40}\/[\w.+-]{1,100})?(?:; ?[\w.=-]{1,80}){0,4};base64, ?/gi;
const DIGITS = /[\w+/=-]*/y;
/** A digit as a URL, JSON or HTML escapes it. */
const ESCAPED_DIGIT = /%(2b|2f|3d)|\\u00(2b|2f|3d)|&#x(2b|2f|3d);|&#(43|47|61);|\\\//iy;
const LINE_END = /\r?\n[ \t]*|\\[nr]|%0[ad]|&#(?:1[03]|x[ad]);/iy;
/** Less than any picture takes. What is shorter, or trails off in dots, is an example in a manual or a test. */
const MIN_DIGITS = 48;
const PAGE_RESOURCE = /font|woff|css|script|wasm/;

/** Takes the files in `data:` URLs out of a text, as members. One that recurs is taken once. */
export class InlineFiles {
  private readonly names = new Map<string, string>();

  constructor(
    private readonly members: MemberList,
    private readonly minDigits = MIN_DIGITS,
  ) {}

  /** The text with `show(name)` in place of each URL. */
  replaceIn(text: string, show = (name: string): string => name): string {
    return replaceDataUrls(
      text,
      (type, base64) => show(this.take(type, Buffer.from(base64, 'base64'))),
      this.minDigits,
    );
  }

  /** Gives the file's name. */
  take(type: string, bytes: Buffer, stem?: string): string {
    const key = hash('sha256', bytes);
    const known = this.names.get(key);
    if (known) return known;
    const extension = type === 'text/plain' ? 'txt' : (/(\w{1,10})(?:\+\w+)?$/.exec(type)?.[1] ?? 'bin');
    const name = `${stem ?? `${type.startsWith('image/') ? 'picture' : 'file'}-${this.names.size + 1}`}.${extension}`;
    this.names.set(key, name);
    if (PAGE_RESOURCE.test(type)) this.members.omit(name, 'fonts, style sheets and programs are not content');
    else this.members.add({ path: name, declaredType: type, bytes });
    return name;
  }
}

export function replaceDataUrls(
  text: string,
  replace: (type: string, base64: string) => string,
  minDigits = MIN_DIGITS,
): string {
  let result = '';
  let done = 0;
  for (const { 0: start, 1: type = 'text/plain', index } of text.matchAll(DATA_URL)) {
    if (index < done) continue;
    const { base64, end } = readBase64(text, index + start.length, /["'(]/.test(text.charAt(index - 1)));
    if (base64.length < minDigits || text.startsWith('...', end) || text[end] === '…') continue;
    result += text.slice(done, index) + replace(type.toLowerCase(), base64);
    done = end;
  }
  return result + text.slice(done);
}

/** Only between quotation marks or brackets can it go on over the end of a line. */
function readBase64(text: string, start: number, mayWrap: boolean): { base64: string; end: number } {
  let [base64, end] = ['', start];
  const next = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = end;
    const match = pattern.exec(text);
    end += match?.[0].length ?? 0;
    return match;
  };
  for (;;) {
    base64 += next(DIGITS)?.[0];
    const escaped = next(ESCAPED_DIGIT);
    if (escaped) {
      const [, url, json, html, decimal = '47'] = escaped;
      const hex = url ?? json ?? html;
      base64 += String.fromCharCode(hex ? Number.parseInt(hex, 16) : Number(decimal));
    } else if (!mayWrap || !next(LINE_END)) return { base64, end };
  }
}
