import { lowered, raised } from './raised.js';

export interface Change {
  kind: 'inserted' | 'deleted' | 'moved here' | 'moved away';
  author?: string;
}

/** Text of one appearance. */
export interface Run {
  text: string;
  bold?: boolean;
  italic?: boolean;
  strike?: boolean;
  raised?: boolean;
  lowered?: boolean;
  hidden?: boolean;
  /** The prompt that a form shows until it is answered. */
  prompt?: boolean;
  /** The address that it links to. */
  link?: string;
  change?: Change;
  /** The text is Markdown already, such as a picture's mark or a comment, and takes no emphasis. */
  markdown?: boolean;
}

/** One kind of mark: neighbouring runs with the same `key` share it, and runs without a key have none. */
interface Layer {
  key(run: Run): string | false | undefined;
  mark(text: string, key: string): string;
}

/** `inserted by Ann`, or `comment` when the author is not known. */
export const byAuthor = (what: string, author: string | undefined): string =>
  author?.trim() ? `${what} by ${author.trim()}` : what;

const emphasis = (style: 'bold' | 'italic' | 'strike', sign: string): Layer => ({
  key: (run) => !run.markdown && run[style] && sign,
  mark: (text) => inside(text, (words) => `${sign}${words}${sign}`),
});

/** From the outermost mark to the innermost. */
const LAYERS: Layer[] = [
  { key: ({ change }) => change && byAuthor(change.kind, change.author), mark: (text, key) => `[${key}: ${text}]` },
  { key: ({ hidden }) => hidden && 'hidden', mark: (text) => inside(text, (words) => `[hidden: ${words}]`) },
  { key: ({ prompt }) => prompt && 'prompt', mark: (text) => inside(text, (words) => `[not filled in: ${words}]`) },
  { key: ({ link }) => link, mark: (text, link) => inside(text, (words) => linked(words, link.replaceAll('\0', ''))) },
  emphasis('strike', '~~'),
  emphasis('bold', '**'),
  emphasis('italic', '*'),
  {
    key: (run) => !run.markdown && (run.raised ? '^' : run.lowered && '_'),
    mark: (text, sign) => inside(text, sign === '^' ? raised : lowered),
  },
];

/** Editors split text into runs at will, so neighbours share the marks that they have in common. */
export const runsToMarkdown = (runs: Run[]): string =>
  write(
    runs.filter(({ text }) => text !== ''),
    0,
  );

function write(runs: Run[], depth: number): string {
  const layer = LAYERS[depth];
  // NUL delimits the marks of pictures.
  if (!layer) return runs.map(({ text, markdown }) => (markdown ? text : text.replaceAll('\0', ''))).join('');
  const groups: { key: string; runs: Run[] }[] = [];
  for (const run of runs) {
    const [last, key] = [groups.at(-1), layer.key(run) || ''];
    if (last?.key === key) last.runs.push(run);
    else groups.push({ key, runs: [run] });
  }
  return groups
    .map(({ key, runs }) => (key ? layer.mark(write(runs, depth + 1), key) : write(runs, depth + 1)))
    .join('');
}

/** Marks the words, and leaves the space around them outside. */
function inside(text: string, mark: (words: string) => string): string {
  const words = text.trim();
  if (!words) return text;
  const start = text.length - text.trimStart().length;
  return text.slice(0, start) + mark(words) + text.slice(start + words.length);
}

const linked = (words: string, link: string): string =>
  link === words || link === `mailto:${words}` ? words : `[${words}](${link.replaceAll(' ', '%20')})`;
