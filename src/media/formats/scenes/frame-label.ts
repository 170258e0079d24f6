const MAX_LISTED_RETURNS = 10;

/** `times` are those from which the frame is on screen. The last is always given, since it tells how things end. */
export function frameLabel([first, ...returns]: string[]): string {
  const listed =
    returns.length > MAX_LISTED_RETURNS
      ? [...returns.slice(0, MAX_LISTED_RETURNS - 1), '…', ...returns.slice(-1)]
      : returns;
  return `[Frame at ${first}]${listed.length > 0 ? ` [Again at ${listed.join(', ')}]` : ''}`;
}
