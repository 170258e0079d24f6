/** A field's name, arguments and switches. */
export const wordsOf = (instruction: string): string[] =>
  Array.from(instruction.matchAll(/"([^"]*)"?|[^\s"]+/g), ([word, quoted]) => quoted ?? word);

export const switchValue = (words: string[], name: string): string | undefined =>
  words.includes(name) ? words[words.indexOf(name) + 1] : undefined;

export function linkOf(words: string[]): string | undefined {
  if (words[0]?.toUpperCase() !== 'HYPERLINK') return undefined;
  const address = words.find(
    (word, at) => at > 0 && !/^\\[a-z*]$/.test(word) && !/^\\[lot*]$/.test(words[at - 1] ?? ''),
  );
  return address && [address.replaceAll('\\\\', '\\'), switchValue(words, '\\l')].filter(Boolean).join('#');
}
