// Files reach a model between tags such as <file> and </file>, or are named in a note in square brackets. Nothing that
// comes from the file may end either. Text that holds no such ending is left exactly as it is.

/** Spaces, and the characters that show as nothing. */
const BLANK = String.raw`\s\x00-\x1f\x7f-\x9f\xad\u180e\u200b-\u200f\u202a-\u202e\u2060-\u2069`;
const BRACKETS = /[<>[\]\uff1c\uff1e]/g;

/**
 * Turns `</file` into `<\/file`, in any case and spacing, for each of `tags`. One that has backslashes there already
 * gets one more, so the original can always be told.
 */
export function escapeClosingTags(text: string, tags: readonly string[]): string {
  const closing = String.raw`[<\uff1c](?=[\\${BLANK}]*[/\uff0f][${BLANK}]*(?:${tags.join('|')})(?![\w.:-]))`;
  return text.replace(new RegExp(closing, 'gi'), '$&\\');
}

const MAX_NAME_LENGTH = 255;

/** A long name keeps its start and its end, since a path's last part matters most. */
export function shownName(name: string): string {
  const half = (MAX_NAME_LENGTH - 1) / 2;
  return name.length > MAX_NAME_LENGTH ? `${name.slice(0, half)}…${name.slice(-half)}`.toWellFormed() : name;
}

export const openingTag = (filename: string | undefined): string =>
  filename ? `<file name=${quoteName(shownName(filename))}>` : '<file>';

/** A name as a JSON string. If its brackets could be taken for the end of what encloses it, they are written as escapes. */
export function quoteName(name: string): string {
  const quoted = JSON.stringify(name);
  const opening = name.search(/[<\uff1c]/);
  const mayCloseTag = opening >= 0 && /[/\uff0f]/.test(name.slice(opening));
  if (!mayCloseTag && !name.includes('"') && !closesBracket(name)) return quoted;
  return quoted.replace(BRACKETS, (bracket) => `\\u${bracket.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

function closesBracket(text: string): boolean {
  let depth = 0;
  for (const [bracket] of text.matchAll(/[[\]]/g)) {
    depth += bracket === '[' ? 1 : -1;
    if (depth < 0) return true;
  }
  return false;
}
