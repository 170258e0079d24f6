import type { Draft } from './draft.js';

/** Some 5,000 tokens at the least. */
const LARGE_CHARS = 20_000;
const MARK = ';base64,';

/** A data URL inside a tool's prose stays text. The model cannot see the file in it, and the caller pays for every character. */
export function warnOfDataUrls({ request, warnings }: Draft): void {
  for (const { role, parts } of request.messages) {
    if (role !== 'tool' || !parts.some((part) => part.type === 'text' && holdsLargeDataUrl(part.text))) continue;
    warnings.changed('messages', 'a large data URL inside the text of a tool result was sent as text, not as a file');
    return;
  }
}

function holdsLargeDataUrl(text: string): boolean {
  if (text.length < LARGE_CHARS) return false;
  const end = /[^A-Za-z0-9+/]|$/g;
  for (let at = text.indexOf(MARK); at >= 0; at = text.indexOf(MARK, at + 1)) {
    end.lastIndex = at + MARK.length;
    if ((end.exec(text)?.index ?? 0) - at > LARGE_CHARS) return true;
  }
  return false;
}
