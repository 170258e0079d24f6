/** Matches any of the patterns, in which `*` stands for any text. */
export function globs(patterns: readonly string[]): RegExp {
  const sources = patterns.map((glob) => glob.replace(/[^\w*]/g, '\\$&').replaceAll('*', '.*'));
  return new RegExp(`^(?:${sources.join('|')})$`);
}
