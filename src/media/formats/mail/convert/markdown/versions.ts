const ADDRESS = /\b(?:https?:\/\/|mailto:|tel:)[^\s<>()[\]"]+/g;
/** Marks of emphasis, and what each version puts in a picture's place. */
const NOT_WORDS = /[*_~`\\]|\[(?:cid|image|Picture):[^[\]\n]{0,500}\]/g;
/** Scripts without spaces are broken into lines anywhere, so each of their characters counts as a word. */
const WORD =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{So}]|(?:(?![\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}])[\p{L}\p{N}]){1,100}/gu;

/** Its addresses, its words, and each pair of neighbouring words, so that the same words in another order differ. */
function termsOf(text: string): string[] {
  const addresses = (text.match(ADDRESS) ?? []).filter((address) => address.startsWith('http'));
  const words = text.replace(ADDRESS, ' ').replace(NOT_WORDS, '').normalize('NFKC').toLowerCase().match(WORD) ?? [];
  return [
    ...addresses.map((address) => address.replace(/[\\*]/g, '').replace(/[/.,;]{1,5}$/, '')),
    ...words,
    ...words.slice(1).map((word, index) => `${words[index]} ${word}`),
  ];
}

/** The lines of another version of a body that say something which `shown` does not. */
export function linesMissingFrom(shown: string, other: string): string[] {
  const known = new Set(termsOf(shown));
  return other.split('\n').filter((line) => termsOf(line).some((term) => !known.has(term)));
}
