import { isUtf8 } from 'node:buffer';
import { decodePercent } from './encodings.js';

/**
 * The path and query as they were written, since `URL` would rewrite them and break a signature.
 * Only what cannot stand in a request line is escaped.
 */
export function requestTarget(url: string): string {
  const target = /^[a-z]+:\/\/[^/\\?#]*([^#]*)/i.exec(url)?.[1] ?? '';
  const escaped = target.replace(/[^!-~]+/g, (run) => encodeURIComponent(Buffer.from(run).toString()));
  return escaped.startsWith('/') ? escaped : `/${escaped}`;
}

/** Where a Location header leads, keeping its spelling where it can. */
export function redirectTarget(header: string, from: URL): string {
  const location = headerText(header);
  if (/^[a-z]+:\/\//i.test(location)) return location;
  if (location.startsWith('//')) return from.protocol + location;
  if (location.startsWith('/')) return from.origin + location;
  if (!URL.canParse(location, from.href)) return location;
  const query = /^[^?#]*(\?[^#]*)/.exec(location)?.[1];
  const resolved = new URL(location, from.origin + from.pathname + from.search);
  if (query === undefined) return resolved.href;
  resolved.search = '';
  resolved.hash = '';
  return resolved.href + query;
}

export function basicAuthorization(url: URL): string | undefined {
  if (!url.username && !url.password) return undefined;
  return `Basic ${decodePercent(`${url.username}:${url.password}`).toString('base64')}`;
}

/** The name in Content-Disposition, or else the end of the path when that has an extension. */
export function filenameOf(url: URL, disposition = ''): string | undefined {
  const extended = /;\s*filename\*=utf-8'[^']*'([^;\s]+)/i.exec(disposition)?.[1];
  const [, quoted, token] = /(?:^|;)\s*filename=(?:"((?:[^"\\]|\\.)*)"|([^;]+))/i.exec(disposition) ?? [];
  const inPath = /\.[a-z\d]{1,5}$/i.test(url.pathname) ? url.pathname : '';
  const name = extended
    ? decodePercent(extended).toString()
    : headerText(quoted?.replace(/\\(["\\])/g, '$1') ?? token ?? '') || decodePercent(inPath).toString();
  return name.split(/[/\\]/).at(-1)?.trim().slice(-255) || undefined;
}

/** Headers arrive as Latin-1, though servers often write UTF-8. */
function headerText(value: string): string {
  const bytes = Buffer.from(value, 'latin1');
  return bytes.toString('latin1') === value && isUtf8(bytes) ? bytes.toString() : value;
}
