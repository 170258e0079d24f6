import { SaxesParser } from 'saxes';
import { GatewayError } from '../../../core/errors.js';
import { MB } from '../../../core/units.js';

/** Names have no prefix, since a file may choose any. Only OOXML's relationship attributes have one, always `r:`. */
export interface XmlElement {
  name: string;
  /** The namespace's URI. */
  namespace: string;
  attributes: Record<string, string | undefined>;
  children: XmlNode[];
}

export type XmlNode = XmlElement | string;

/** Lets readers recurse through a tree. */
const MAX_DEPTH = 256;
/** The slips of programs that write XML as strings. The parser carries on past these and loses no text. */
const HARMLESS =
  /^(undefined entity|malformed character entity|disallowed character\.|an XML declaration must be at the start)/;

export const tooDeeplyNested = (): GatewayError =>
  new GatewayError('media_too_large', 'The document is too deeply nested to convert. Send it as a PDF.');

/**
 * The root element of a part. An absent or empty part gives an element with nothing in it.
 * `consume` sees each element once it is complete. One that it accepts is left out, so a long part is never held whole.
 */
export function parseXml(
  xml: Buffer | undefined,
  consume?: (element: XmlElement, parent: XmlElement) => boolean,
): XmlElement {
  const top: XmlElement = { name: '', namespace: '', attributes: {}, children: [] };
  if (!xml?.length) return top;
  const path = [top];
  const namespaces = new Map([['r', '/relationships']]);
  const parser = new SaxesParser({ position: false });
  const add = (node: XmlNode): void => void path.at(-1)?.children.push(node);
  parser.on('opentag', (tag) => {
    if (path.length > MAX_DEPTH) throw tooDeeplyNested();
    const element = elementOf(tag.name, tag.attributes as Record<string, string>, namespaces);
    add(element);
    path.push(element);
  });
  parser.ENTITIES.nbsp = '\u00a0';
  parser.on('error', (error) => {
    if (!HARMLESS.test(error.message)) throw error;
  });
  parser.on('text', add);
  parser.on('cdata', add);
  parser.on('closetag', () => {
    const [element, parent] = [path.pop(), path.at(-1)];
    if (element && parent && consume?.(element, parent)) parent.children.pop();
    // An array that grew by `push` holds room for 16 more, which would be most of a large tree's memory.
    if (element?.children.length) element.children = element.children.slice();
  });
  const decoder = new TextDecoder(encodingOf(xml));
  for (let at = 0; at < xml.length; at += MB)
    parser.write(decoder.decode(xml.subarray(at, at + MB), { stream: true }).replaceAll('\0', ''));
  parser.close();
  return childrenOf(top)[0] ?? top;
}

export function encodingOf(xml: Buffer): string {
  if (xml[0] === 0xff || xml[1] === 0) return 'utf-16le';
  if (xml[0] === 0xfe || xml[0] === 0) return 'utf-16be';
  return (
    /^<\?xml[^>]*encoding=["'](iso-8859-[1-9]|windows-125[0-8])["']/i.exec(xml.toString('latin1', 0, 100))?.[1] ??
    'utf-8'
  );
}

function elementOf(name: string, given: Record<string, string>, namespaces: Map<string, string>): XmlElement {
  const attributes: XmlElement['attributes'] = {};

  for (const key in given) if (key.startsWith('xmlns')) namespaces.set(key.slice('xmlns:'.length), given[key] ?? '');
  for (const key in given) {
    if (key.startsWith('xmlns')) continue;
    const isRelationship = key.includes(':') && namespaceOf(key, namespaces).endsWith('/relationships');
    attributes[isRelationship ? `r:${localName(key)}` : localName(key)] ??= given[key];
  }
  return { name: localName(name), namespace: namespaceOf(name, namespaces), attributes, children: [] };
}

const namespaceOf = (name: string, namespaces: Map<string, string>): string =>
  namespaces.get(name.slice(0, Math.max(name.indexOf(':'), 0))) ?? '';
const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

/** The child elements, or those with one name. */
export const childrenOf = (element: XmlElement | undefined, name?: string): XmlElement[] =>
  element?.children.filter((node): node is XmlElement => typeof node !== 'string' && (!name || node.name === name)) ??
  [];

/** The first element at a path of names. */
export function childOf(element: XmlElement | undefined, ...path: string[]): XmlElement | undefined {
  let found = element;
  for (const name of path) {
    found = found?.children.find((node): node is XmlElement => typeof node !== 'string' && node.name === name);
  }
  return found;
}

/** The `val` attribute at a path of names, which is how OOXML states most settings. */
export const valueAt = (element: XmlElement | undefined, ...path: string[]): string | undefined =>
  childOf(element, ...path)?.attributes.val;

/** The elements with one name at any depth, in document order, without those inside them. */
export const descendantsOf = (element: XmlElement | undefined, name: string): XmlElement[] =>
  childrenOf(element).flatMap((child) => (child.name === name ? [child] : descendantsOf(child, name)));

export const textOf = (node: XmlNode | undefined): string =>
  typeof node === 'string' ? node : (node?.children.map(textOf).join('') ?? '');
