import { encodingOf } from './xml-tree.js';

/** A comment or a declaration, character data, a tag, or text. */
const TOKEN =
  /<!--.*?(?:-->|$)|<[?][^<>]*>|<!\[CDATA\[(.*?)(?:\]\]>|$)|<(\/?)([A-Za-z_][\w:.-]*)([\s/](?:"[^"<]*"|'[^'<]*'|[^<>"'])*|\s[^<>]*)?>|(<?[^<]*)/gs;
const ATTRIBUTE = /(?<![\w:.-])([A-Za-z_][\w:.-]*)\s*=\s*("[^"]*"|'[^']*')/g;
const BARE_AMPERSAND = /&(?!#?\w{1,10};)/g;

const escaped = (text: string): string =>
  text.replace(BARE_AMPERSAND, '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');

/** Well-formed XML with all the text of a damaged part. Open elements are closed, and stray end tags are dropped. */
export function repairXml(xml: Buffer): Buffer {
  const written: string[] = [];
  const path: string[] = [];
  const openCounts = new Map<string, number>();
  const count = (name: string, change: number): unknown => openCounts.set(name, (openCounts.get(name) ?? 0) + change);
  const close = (): string => {
    const name = path.pop() ?? '';
    count(name, -1);
    written.push(`</${name}>`);
    return name;
  };
  const source = new TextDecoder(encodingOf(xml)).decode(xml);
  for (const [, data, slash, name, rest = '', text] of source.matchAll(TOKEN)) {
    if (!name) {
      if (path.length > 0) written.push(escaped(data?.replaceAll('&', '&amp;') ?? text ?? ''));
    } else if (!slash) {
      const attributes = new Map(Array.from(rest.matchAll(ATTRIBUTE), ([whole, key]) => [key, ` ${escaped(whole)}`]));
      written.push(`<${name}${[...attributes.values()].join('')}>`);
      path.push(name);
      count(name, 1);
      if (rest.endsWith('/') && path.length > 1) close();
    } else if (openCounts.get(name) && name !== path[0]) {
      // The root stays open, so that it takes whatever follows its end tag.
      while (close() !== name);
    }
  }
  while (path.length > 0) close();
  return Buffer.from(written.join(''));
}
