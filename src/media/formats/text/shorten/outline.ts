import { countTokens } from './count-tokens.js';
import { headOf } from './cut.js';
import { headAndTail } from './head-and-tail.js';
import type { Shortened } from './shortened.js';

const OUTLINE_SHARE = 0.15;
const MAX_ENTRY_LENGTH = 100;
/** A code fence, a Markdown heading, or a PDF page's label with the line below it. */
const LANDMARK = /^(?:(```|~~~)|(#{1,6}) (.+)|\[Page (\d+)[^\n\]]*\](?:\n+(?!\[Page )(.*))?)/gm;
const SLIDE = /^Slide (\d+)/;

interface Entry {
  line: string;
  level: number;
  /** The page or slide that starts here. */
  start?: { unit: string; number: number };
}

/** For a document: its leading pages, and the headings of the rest. */
export function leadingPagesAndOutline(text: string, tokens: number): Shortened {
  const head = headOf(text, tokens * (1 - OUTLINE_SHARE), ['\n[Page ', '\n# ', '\n\n', '\n', ' ']);
  const entries = entriesFrom(text, head.length);
  if (entries.length === 0) return headAndTail(text, tokens, 1 - OUTLINE_SHARE);
  const starts = entries.flatMap(({ start }) => start ?? []);
  const [first, last] = [starts[0], starts.at(-1)];
  const characters = `the last ${text.length - head.length} of ${text.length} characters`;
  const pages = first && `, with ${first.unit}s ${first.number} to ${last?.number} (send \`pages\` to pick others)`;
  return { head, missing: characters + (pages ?? ''), after: outlineOf(entries, tokens * OUTLINE_SHARE) };
}

function entriesFrom(text: string, offset: number): Entry[] {
  const entries: Entry[] = [];
  let isInCode = false;
  for (const { 1: fence, 2: hashes, 3: title = '', 4: page, 5: opening = '', index } of text.matchAll(LANDMARK)) {
    if (fence || page) isInCode = fence !== undefined && !isInCode;
    if (fence || isInCode || index < offset) continue;
    const number = page ?? SLIDE.exec(title)?.[1];
    entries.push({
      line: (hashes ? `${hashes} ${title}` : `Page ${page}: ${opening}`).slice(0, MAX_ENTRY_LENGTH).toWellFormed(),
      level: hashes?.length ?? 1,
      start: number ? { unit: page ? 'page' : 'slide', number: Number(number) } : undefined,
    });
  }
  return entries;
}

/** The deepest headings give way first, and then evenly spread ones. */
function outlineOf(entries: Entry[], tokens: number): string {
  const linesOf = (some: Entry[]): string => some.map(({ line }) => line).join('\n');
  let shown = entries;
  for (let level = 5; level > 0 && countTokens(linesOf(shown)) > tokens; level--) {
    const higher = shown.filter((entry) => entry.level <= level);
    if (higher.length > 1) shown = higher;
  }
  const step = Math.ceil(countTokens(linesOf(shown)) / tokens);
  shown = shown.filter((_, index) => index % step === 0);
  const part = shown.length < entries.length ? ` (${shown.length} of ${entries.length} headings)` : '';
  return `[An outline of what is left out${part}:]\n${linesOf(shown)}`;
}
