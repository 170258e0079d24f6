import { GatewayError } from '../../core/errors.js';
import { isCanonicalMime, kindOfMime } from '../../core/mime.js';
import { formatBytes } from '../../core/units.js';
import type { Facts } from '../formats/facts.js';
import type { Labels } from '../formats/labels.js';
import { claimedType, STAND_IN_TYPES } from './claimed-type.js';

/** What a server sends in place of a file: a login page, or an error. */
const PAGE_TYPES = new Set(['text/html', 'text/xml', 'application/json', 'text/plain']);
const MAY_BE_HTML = new Set(['text/html', 'text/xml', 'text/plain', 'text/markdown']);

const isText = (mime: string | undefined): boolean => mime?.startsWith('text/') === true || mime === 'application/json';

function pageInPlaceOf(expected: string | undefined, { mime }: Facts): GatewayError {
  const got = mime === 'text/html' ? 'an HTML page (text/html), such as a login page' : `text (${mime})`;
  const message = `The URL answered with ${got}, where ${expected} was expected. Give a direct link that needs no login, or send the file itself.`;
  return new GatewayError('media_fetch_failed', message);
}

/** Refuses a web page where the caller's own labels or URL name another type, whatever URL it was redirected to. */
export function refusePageForFile(facts: Facts, given: Labels, url: string): void {
  if (facts.mime !== 'text/html') return;
  const declared = claimedType(given);
  // A page about README.md may well have that in its URL.
  const inUrl = claimedType({ filename: new URL(url).pathname });
  const expected = declared ?? (isText(inUrl) ? undefined : inUrl);
  if (expected && !MAY_BE_HTML.has(expected)) throw pageInPlaceOf(expected, facts);
}

/** Refuses text or unknown bytes that were labelled as media: usually an error page, or a file that was encoded twice. */
export function refuseMislabelled(facts: Facts, labels: Labels): void {
  if (facts.kind !== 'text' && facts.kind !== 'unknown') return;
  const claimed = claimedType(labels);
  const named = claimedType({ filename: labels.filename });
  if (labels.isDownloaded && PAGE_TYPES.has(facts.mime) && (named ? !isText(named) : labels.declaredKind)) {
    throw pageInPlaceOf(named ?? labels.declaredKind, facts);
  }
  const promised = claimed ?? (labels.declaredKind && STAND_IN_TYPES[labels.declaredKind]);
  if (!promised || isText(promised)) return;
  // The extensions of rare formats, such as `.pam` and `.dds`, are also those of text files.
  if (facts.kind === 'text' && !labels.declaredKind && !isCanonicalMime(promised)) return;
  // The usual tables of types give this one to every `.ts` file, TypeScript included.
  if (promised === 'video/mp2t' && facts.kind === 'text' && !labels.declaredKind) return;
  if (facts.kind === 'text' ? kindOfMime(promised) !== 'document' : facts.mime === 'application/octet-stream') {
    const actual = facts.kind === 'text' ? 'text' : 'of no known type';
    const message = `The file is labelled ${claimed ?? labels.declaredKind}, but its ${formatBytes(facts.bytes)} are ${actual}. It may be corrupt, or encoded twice.`;
    throw new GatewayError('invalid_media', message);
  }
}
