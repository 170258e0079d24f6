/** What servers write for a call that has no arguments. */
const NO_ARGUMENTS = ['null', 'undefined', 'None', '[]', '""', '"null"', '"{}"'];
const MAX_PLACEHOLDER_CHARS = 64;

export function isNoArguments(text: string): boolean {
  if (text.length > MAX_PLACEHOLDER_CHARS) return false;
  const word = text.trim();
  return word === '' || NO_ARGUMENTS.includes(word);
}

/** Whether the arguments that have been streamed so far may still turn out to be none. */
export function mayBeNoArguments(text: string): boolean {
  if (text.length > MAX_PLACEHOLDER_CHARS) return false;
  const start = text.trim();
  return NO_ARGUMENTS.some((word) => word.startsWith(start));
}

/** False for `null`, `""`, `{}` and an object of such fields, which some servers send in place of leaving one out. */
export function isFilled(value: unknown): boolean {
  return typeof value === 'object' && value !== null ? Object.values(value).some(Boolean) : Boolean(value);
}
