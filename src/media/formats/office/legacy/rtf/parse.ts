import { GatewayError } from '../../../../../core/errors.js';

export interface Control {
  word: string;
  value?: number;
}

export interface Group {
  /** Its first control word, which says what the group is for. */
  name: string;
  /** Marked with `\*`: a reader that does not know the name shows nothing of it. */
  optional: boolean;
  nodes: Node[];
}

/** A string holds bytes, one to a character, since only its font tells their encoding. A Buffer is `\bin` data. */
export type Node = string | Buffer | Control | Group;

const MAX_DEPTH = 500;
const TOKEN = /\\([a-zA-Z]{1,32})(-?\d{1,10})? ?|\\'([\da-fA-F]{2})|\\(.)|([{}])|[\r\n]+|([^\\{}\r\n]+)|\\/sy;

export const isGroup = (node: Node | undefined): node is Group => typeof node === 'object' && 'nodes' in node;
export const isControl = (node: Node | undefined): node is Control => typeof node === 'object' && 'word' in node;
export const groupsIn = (group: Group | undefined, name?: string): Group[] =>
  group?.nodes.filter((node): node is Group => isGroup(node) && (!name || node.name === name)) ?? [];
export const groupIn = (group: Group | undefined, name: string): Group | undefined => groupsIn(group, name)[0];

/** The value of a control word in the group itself. One that has none counts as 1. */
export function valueIn(group: Group | undefined, word: string): number | undefined {
  const control = group?.nodes.find((node): node is Control => isControl(node) && node.word === word);
  return control && (control.value ?? 1);
}

/** The document's group, without the substitutes that follow each `\u` for readers that lack Unicode. */
export function parseRtf(bytes: Buffer): { root: Group; isComplete: boolean } {
  const rtf = bytes.toString('latin1');
  const lastParagraph = rtf.lastIndexOf('\\par');
  const root: Group = { name: '', optional: false, nodes: [] };
  const outer: { group: Group; substitutes: number }[] = [];
  let [group, substitutes, toSkip] = [root, 1, 0];
  const tokens = new RegExp(TOKEN);
  tokens.lastIndex = rtf.indexOf('{') + 1;
  for (let token = tokens.exec(rtf); token; token = tokens.exec(rtf)) {
    const [, word, digits, hex, symbol, brace, plain] = token;
    const value = digits === undefined ? undefined : Number(digits);
    const text = hex
      ? String.fromCharCode(Number.parseInt(hex, 16))
      : symbol && '\\{}'.includes(symbol)
        ? symbol
        : plain;
    if (brace) toSkip = 0;
    if (brace === '{') {
      if (outer.push({ group, substitutes }) > MAX_DEPTH) throw tooDeep();
      const inner: Group = { name: '', optional: false, nodes: [] };
      group.nodes.push(inner);
      group = inner;
    } else if (brace) {
      // Some writers close the document too early, and go on.
      if (outer.length === 0 && token.index > lastParagraph) return { root, isComplete: true };
      ({ group, substitutes } = outer.pop() ?? { group, substitutes });
    } else if (text) {
      addText(group, text.slice(toSkip));
      toSkip = Math.max(0, toSkip - text.length);
    } else if (word === 'bin') {
      group.nodes.push(bytes.subarray(tokens.lastIndex, tokens.lastIndex + Math.max(value ?? 0, 0)));
      tokens.lastIndex += Math.max(value ?? 0, 0);
    } else if (word === 'uc') substitutes = Math.max(value ?? 1, 0);
    else if (symbol === '*') group.optional ||= group.nodes.length === 0;
    else if (symbol && toSkip > 0) toSkip--;
    else if (word ?? symbol) {
      const control = { word: word ?? (/[\r\n]/.test(symbol as string) ? 'par' : (symbol as string)), value };
      if (group.nodes.push(control) === 1) group.name = control.word;
      // Writers that give no substitute are more common than a control word as one.
      toSkip = word === 'u' ? substitutes : 0;
    }
  }
  return { root, isComplete: outer.length === 0 && rtf.includes('}', lastParagraph) };
}

/** The two bytes of one character may be written in different ways, so neighbours are joined. */
function addText({ nodes }: Group, text: string): void {
  const last = nodes.at(-1);
  if (typeof last === 'string') nodes[nodes.length - 1] = last + text;
  else if (text) nodes.push(text);
}

const tooDeep = (): GatewayError =>
  new GatewayError('media_too_large', `The RTF file nests more than ${MAX_DEPTH} groups. Save it as DOCX or PDF.`);
