import type { Step } from '../../../../core/media.js';
import { BytesPayload } from '../../../../core/payload.js';
import { formatBytes } from '../../../../core/units.js';
import type { Converted } from '../../../run/piece.js';
import { MemberList } from '../../member-list.js';
import { decodeText, markNulRuns } from '../../text/decode.js';
import { InlineFiles, replaceDataUrls } from '../../text/inline/inline-files.js';
import type { UnpackRecipe } from '../../text/recipes.js';
import { ALWAYS_SOURCE_BYTES, MAX_SOURCE_BYTES } from '../source-limits.js';
import { type HtmlReading, hiddenSteps, readHtml } from './html-to-markdown.js';

/** What browsers, word processors and site builders leave in a page. */
const MARK_OF_PROGRAM = /saved from url=|saved with SingleFile|name=["']?generator|rel=["']?canonical|["']og:title/i;
const MAX_TYPED_LINE = 1000;
/** Less text than this is a title, a menu or "Loading…". */
const MIN_CONTENT_CHARACTERS = 200;
const TRACKING = /^(utm_\w+|fbclid|gclid|mc_[ce]id)=/;

/** Runs in a converter process. */
export async function readPage(input: Buffer, { facts, limits }: UnpackRecipe): Promise<Converted> {
  const html = await decodeText(new BytesPayload(input), facts);
  const members = new MemberList(limits);
  const files = new InlineFiles(members);
  const why = facts.isFetchedPage ? 'it is a web page' : whyNotSource(html);
  if (!why) return members.finish(files.replaceIn(markNulRuns(html)));

  const remote = new Set<string>();
  const page = readWithFiles(html, files, (src) => remote.add(src));
  const lost = [
    page.scriptCharacters > 0 && `${page.scriptCharacters} characters of scripts`,
    page.styleCharacters > 0 && `${page.styleCharacters} characters of styles`,
    remote.size > 0 && `${remote.size} linked picture${remote.size === 1 ? '' : 's'}`,
  ].filter(Boolean);
  const reason = `read as Markdown, because ${why}; x-modalgate-convert: same-kind sends its source`;
  const steps: Step[] = [{ action: 'extract-text', reason }, ...hiddenSteps(page.hidden)];
  const notes: string[] = [];
  if (lost.length > 0) {
    steps.push({ action: 'omit', reason: `left out ${lost.join(', ')}` });
    notes.push(`[Left out of this page: ${lost.join(', ')}.]`);
  }
  if (page.scripts > 0 && page.markdown.length < MIN_CONTENT_CHARACTERS) {
    const finding = 'little text of its own, and whatever its scripts would show is missing, since they are not run';
    steps.push({ action: 'omit', reason: `the page has ${finding}; print it to PDF in a browser, and send that` });
    notes.push(`[The page has ${finding}.]`);
    if (page.description) notes.unshift(`Description: ${page.description}`);
  }
  const text = [page.markdown, ...notes].filter(Boolean).join('\n\n');
  return members.finish(text || '[The page has no text.]', steps);
}

/** HTML as Markdown, with its inline files taken out and named in their places. */
export function readWithFiles(html: string, files: InlineFiles, onRemote?: (src: string) => void): HtmlReading {
  return readHtml(html, {
    picture(src, alt) {
      const name = files.replaceIn(src);
      if (name !== src) return `![${alt}](${name})`;
      if (src && !src.startsWith('data:')) onRemote?.(src);
      return alt && `[picture: ${alt}]`;
    },
    link: (href) => withoutTracking(files.replaceIn(href)),
    dataUrls: (text) => files.replaceIn(text),
  });
}

/** Why an attached page is not taken for source code, if it is not. It reads on from "because". */
function whyNotSource(html: string): string | undefined {
  const source = replaceDataUrls(html, () => '');
  const bytes = Buffer.byteLength(source);
  if (bytes <= ALWAYS_SOURCE_BYTES) return undefined;
  if (bytes > MAX_SOURCE_BYTES) return `its source is over ${formatBytes(MAX_SOURCE_BYTES)}`;
  const isGenerated = MARK_OF_PROGRAM.test(source) || source.split('\n').some(({ length }) => length > MAX_TYPED_LINE);
  const isMostlyMarkup = (): boolean => readHtml(source, { link: () => '' }).markdown.length < source.length / 2;
  return isGenerated && isMostlyMarkup() ? 'a program wrote it, and it is mostly markup and script' : undefined;
}

/** A relative address stays relative, which is shorter. */
function withoutTracking(href: string): string {
  return href.replace(/\?([^#]*)/, (_, query: string) => {
    const kept = query.split('&').filter((parameter) => !TRACKING.test(parameter));
    return kept.length > 0 ? `?${kept.join('&')}` : '';
  });
}
