/** A link to a page that shows a file, and how to ask for the file itself. */
interface ShareLink {
  host: RegExp;
  path: RegExp;
  /** Changes the link in place. `found` holds the groups of `path`. */
  rewrite(url: URL, found: string[]): void;
}

const replacing = (host: RegExp, path: RegExp, replacement: string): ShareLink => ({
  host,
  path,
  rewrite(url) {
    url.pathname = url.pathname.replace(path, replacement);
    url.search = '';
  },
});
const setting = (host: RegExp, path: RegExp, name: string): ShareLink => ({
  host,
  path,
  rewrite: (url) => url.searchParams.set(name, '1'),
});

/** The forms that keep most, since the gateway reads them all. */
const GOOGLE_EXPORTS: Record<string, string> = {
  document: 'docx',
  spreadsheets: 'xlsx',
  presentation: 'pptx',
  drawings: 'png',
};

const SHARE_LINKS: ShareLink[] = [
  // Unlike raw.githubusercontent.com, this form also leads to a file that is kept in Git LFS.
  replacing(/^(www\.)?github\.com$/, /^(\/[^/]+\/[^/]+)\/blob(?=\/.)/, '$1/raw'),
  replacing(/^gist\.github\.com$/, /^(\/[^/]+\/[\da-f]{7,})\/?$/, '$1/raw'),
  replacing(/^gitlab\.com$/, /\/-\/blob(?=\/.)/, '/-/raw'),
  replacing(/^bitbucket\.org$/, /^(\/[^/]+\/[^/]+)\/src(?=\/[^/]+\/.*\.\w+$)/, '$1/raw'),
  replacing(/^huggingface\.co$/, /^((?:\/[^/]+){1,3}?)\/blob(?=\/.)/, '$1/resolve'),
  replacing(/(^|\.)wiki[mp]edia\.org$/, /^\/wiki\/File(?::|%3A)/i, '/wiki/Special:FilePath/'),
  {
    host: /^(www\.)?dropbox\.com$/,
    path: /^\/(s|sh|scl)\//,
    rewrite(url) {
      if (url.searchParams.get('raw') !== '1') url.searchParams.set('dl', '1');
    },
  },
  setting(/\.sharepoint\.com$/, /^\/:[bituvwxp]:\//, 'download'),
  {
    host: /^(drive|docs)\.google\.com$/,
    path: /^(?:\/u\/\d+)?\/(?:file(?:\/u\/\d+)?\/d\/([\w-]+)|open$|uc$)/,
    rewrite(url, [id = url.searchParams.get('id') ?? '']) {
      // Without `confirm`, a file too large to scan for viruses gives a page of warning.
      keepingResourceKey(url, { id, export: 'download', confirm: 't' });
      url.host = 'drive.usercontent.google.com';
      url.pathname = '/download';
    },
  },
  {
    host: /^docs\.google\.com$/,
    // `/d/e/` is a published page, which has no export.
    path: /^\/(document|spreadsheets|presentation|drawings)(?:\/u\/\d+)?\/d\/([\w-]{2,})(?:\/(?:edit|view|preview|htmlview|mobilebasic)?)?$/,
    rewrite(url, [kind = '', id]) {
      keepingResourceKey(url, { format: GOOGLE_EXPORTS[kind] as string });
      url.pathname = `/${kind}/d/${id}/export`;
    },
  },
];

function keepingResourceKey(url: URL, query: Record<string, string>): void {
  const resourcekey = url.searchParams.get('resourcekey');
  url.search = String(new URLSearchParams({ ...query, ...(resourcekey && { resourcekey }) }));
}

/** The URL that downloads the file which a share link shows. Undefined for any other URL. */
export function downloadFormOf(link: string): string | undefined {
  const url = new URL(link);
  for (const { host, path, rewrite } of SHARE_LINKS) {
    const found = host.test(url.hostname) && path.exec(url.pathname);
    if (!found) continue;
    rewrite(url, found.slice(1));
    url.hash = '';
    return url.href;
  }
  return undefined;
}
