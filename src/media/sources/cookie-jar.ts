const MAX_COOKIES = 50;
const MAX_COOKIE_LENGTH = 8192;

interface Cookie {
  host: string;
  name: string;
  value: string;
  path: string;
  isSecure: boolean;
}

/** The cookies of one chain of redirects. Each goes back only to the host and port that set it, whatever its `Domain`. */
export class CookieJar {
  private readonly cookies = new Map<string, Cookie>();

  keep(from: URL, setCookie: string | string[] = []): void {
    for (const line of [setCookie].flat().filter(({ length }) => length <= MAX_COOKIE_LENGTH)) {
      const [[name, value] = ['', ''], ...rest] = line.split(';').map(pairOf);
      const attributes = new Map(rest.map(([key, setting]) => [key.toLowerCase(), setting]));
      const given = attributes.get('path');
      const path = given?.startsWith('/') ? given : from.pathname.slice(0, from.pathname.lastIndexOf('/')) || '/';
      const key = JSON.stringify([from.host, path, name]);
      this.cookies.delete(key);
      if (!name || hasExpired(attributes) || this.cookies.size >= MAX_COOKIES) continue;
      this.cookies.set(key, { host: from.host, name, value, path, isSecure: attributes.has('secure') });
    }
  }

  headerFor({ host, pathname, protocol }: URL): string | undefined {
    const matching = [...this.cookies.values()].filter(
      (cookie) =>
        cookie.host === host &&
        (protocol === 'https:' || !cookie.isSecure) &&
        `${pathname}/`.startsWith(cookie.path.endsWith('/') ? cookie.path : `${cookie.path}/`),
    );
    return matching.map(({ name, value }) => `${name}=${value}`).join('; ') || undefined;
  }
}

function pairOf(text: string): [string, string] {
  const at = text.includes('=') ? text.indexOf('=') : text.length;
  return [text.slice(0, at).trim(), text.slice(at + 1).trim()];
}

function hasExpired(attributes: Map<string, string>): boolean {
  const maxAge = attributes.get('max-age');
  return maxAge ? Number(maxAge) <= 0 : Date.parse(attributes.get('expires') ?? '') <= Date.now();
}
