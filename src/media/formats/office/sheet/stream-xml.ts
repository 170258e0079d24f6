import { GatewayError } from '../../../../core/errors.js';
import type { XmlElement } from '../../markup/xml-tree.js';
import { type Attributes, walkXml } from '../convert/xml.js';

const MAX_DEPTH = 256;

interface Visitor {
  /** Elements too large to hold, such as a sheet. The root is always one. */
  containers: ReadonlySet<string>;
  /** A container starts. */
  open?(name: string, attributes: Attributes): void;
  /** A whole child of a container, such as a row. */
  element(element: XmlElement): void;
}

/** Holds one element's tree at a time, since a sheet can have millions. No name keeps its prefix. */
export function streamXml(xml: Buffer | undefined, visitor: Visitor): void {
  const path: XmlElement[] = [];
  let isRoot = true;
  walkXml(xml, {
    open(name, given) {
      const attributes = withoutPrefixes(given);
      if (isRoot || (path.length === 0 && visitor.containers.has(name))) visitor.open?.(name, attributes);
      else {
        const element: XmlElement = { name, namespace: '', attributes, children: [] };
        path.at(-1)?.children.push(element);
        if (path.push(element) > MAX_DEPTH) {
          throw new GatewayError('media_too_large', 'The workbook is too deeply nested to convert. Send it as a PDF.');
        }
      }
      isRoot = false;
    },
    text: (text) => path.at(-1)?.children.push(text),
    close() {
      const element = path.pop();
      if (element && path.length === 0) visitor.element(element);
    },
  });
}

function withoutPrefixes(attributes: Attributes): Attributes {
  for (const key in attributes) if (key.includes(':')) attributes[key.slice(key.indexOf(':') + 1)] ??= attributes[key];
  return attributes;
}

/** A number of repeats or of spanned cells: 1, unless it is stated. */
export const countOf = (value: string | undefined): number => Math.max(Math.floor(Number(value)) || 1, 1);
