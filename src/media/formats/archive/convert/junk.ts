/** What systems and tools keep beside a person's files. */
const FOLDERS = new Set([
  ...['__MACOSX', '.Spotlight-V100', '.Trashes', '.fseventsd', '.AppleDouble', '$RECYCLE.BIN'],
  ...['.git', '.hg', '.svn', 'node_modules', 'bower_components', '.gradle', '.terraform'],
  ...['__pycache__', '.venv', '.tox', '.mypy_cache', '.pytest_cache', '.ruff_cache', '.ipynb_checkpoints'],
]);
const FILE = /^(\._|~\$|\.~lock\.)|^(\.DS_Store|\.localized|Thumbs\.db|ehthumbs\.db|desktop\.ini)$/i;

/** The junk that a path is or lies in: the file itself, or its outermost such folder, with a closing slash. */
export function junkOf(path: string): string | undefined {
  const names = path.split('/');
  const name = names.pop() as string;
  const depth = names.findIndex((folder) => FOLDERS.has(folder));
  if (depth >= 0) return `${names.slice(0, depth + 1).join('/')}/`;
  return FILE.test(name) ? path : undefined;
}
