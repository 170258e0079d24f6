/** Names are in lower case, and repeated headers are joined with commas. */
export type ResponseHeaders = Record<string, string | undefined>;

const MAX_HEURISTIC_MS = 5 * 60_000;
const MAX_LIFETIME_MS = 365 * 24 * 3600_000;
const CACHE_HEADERS = ['cache-control', 'pragma', 'expires', 'etag', 'last-modified', 'vary'];

/** The headers that stay with a cached copy. A 304 replaces those that it repeats. */
export function cacheHeadersOf(headers: ResponseHeaders): ResponseHeaders {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => CACHE_HEADERS.includes(name)));
}

export function forbidsStoring(headers: ResponseHeaders): boolean {
  return directivesOf(headers).has('no-store');
}

/** How much longer a response may be used without asking again: RFC 9111, for a private cache. */
export function freshForMs(headers: ResponseHeaders, now: number): number {
  const directives = directivesOf(headers);
  if (directives.has('no-store') || directives.has('no-cache') || headers.vary?.includes('*')) return 0;
  const date = Date.parse(headers.date ?? '') || now;
  const age = Math.max(millisecondsOf(headers.age), now - date);

  let lifetime: number;
  if (directives.has('max-age')) lifetime = millisecondsOf(directives.get('max-age'));
  else if (headers.expires !== undefined) lifetime = httpDate(headers.expires) - date;
  else lifetime = Math.min((date - httpDate(headers['last-modified'])) / 10, MAX_HEURISTIC_MS);
  return lifetime > age ? Math.min(lifetime - age, MAX_LIFETIME_MS) : 0;
}

function directivesOf(headers: ResponseHeaders): Map<string, string | undefined> {
  const directives = (headers['cache-control'] ?? headers.pragma ?? '').toLowerCase().split(',');
  // Reversed, so that the first of two equal directives wins.
  return new Map(
    directives.reverse().map((directive) => {
      const [name = '', value] = directive.split('=');
      return [name.trim(), value?.replaceAll('"', '').trim()];
    }),
  );
}

const millisecondsOf = (seconds = ''): number => (/^\d+$/.test(seconds) ? Number(seconds) * 1000 : 0);

/** `Date.parse` alone would take `Expires: 3600` for a year. */
const httpDate = (text = ''): number => (/\d\d:\d\d:\d\d/.test(text) ? Date.parse(text) : Number.NaN);
