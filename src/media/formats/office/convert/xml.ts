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
