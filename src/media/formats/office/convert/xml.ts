import { StringDecoder } from 'node:string_decoder';
import { SaxesParser } from 'saxes';
import { MB } from '../../../../core/units.js';

export type Attributes = Record<string, string | undefined>;

/** Elements are named without their prefix. Attributes keep theirs. */
interface Visitor {
  open?(name: string, attributes: Attributes): void;
  text?(text: string): void;
  close?(name: string): void;
}

const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

export function attribute(attributes: Attributes, name: string): string | undefined {
  for (const key in attributes) if (localName(key) === name) return attributes[key];
  return undefined;
}

/** Builds no tree, since a sheet can have millions of elements. An absent part has none. */
export function walkXml(xml: Buffer | undefined, visitor: Visitor): void {
  if (!xml?.length) return;
  const parser = new SaxesParser({ position: false });
  parser.on('opentag', (tag) => visitor.open?.(localName(tag.name), tag.attributes as Attributes));
  parser.on('text', (text) => visitor.text?.(text));
  parser.on('cdata', (text) => visitor.text?.(text));
  parser.on('closetag', (tag) => visitor.close?.(localName(tag.name)));
  const decoder = new StringDecoder(xml[0] === 0xff ? 'utf16le' : 'utf8');
  for (let at = 0; at < xml.length; at += MB) parser.write(decoder.write(xml.subarray(at, at + MB)));
  parser.close();
}

export function elements(xml: Buffer | undefined, wanted: string): Attributes[] {
  const found: Attributes[] = [];
  walkXml(xml, {
    open(name, attributes) {
      if (name === wanted) found.push(attributes);
    },
  });
  return found;
}

/** The text of each `unit` element of an OOXML part, without phonetic guides. */
export function texts(xml: Buffer | undefined, unit: string): string[] {
  const found: string[] = [];
  const path: string[] = [];
  let current = '';
  walkXml(xml, {
    open: (name) => path.push(name),
    text(text) {
      if ((path.at(-1) === 't' || path.at(-1) === 'text') && path.at(-2) !== 'rPh') current += text;
    },
    close(name) {
      path.pop();
      if (name === 'tab') current += ' ';
      if (name !== unit) return;
      found.push(current);
      current = '';
    },
  });
  return found;
}

/** The paragraphs of an OpenDocument part that lie inside the elements named by `within`. */
export function paragraphs(xml: Buffer | undefined, within: RegExp): string[] {
  const found: string[] = [];
  let [inside, depth, current] = [0, 0, ''];
  walkXml(xml, {
    open(name) {
      if (within.test(name)) inside++;
      else if (inside > 0 && (name === 'p' || name === 'h')) depth++;
      else if (depth > 0 && (name === 's' || name === 'tab' || name === 'line-break')) current += ' ';
    },
    text(text) {
      if (depth > 0) current += text;
    },
    close(name) {
      if (within.test(name)) inside--;
      if (inside === 0 || (name !== 'p' && name !== 'h')) return;
      depth--;
      found.push(current);
      current = '';
    },
  });
  return found;
}
