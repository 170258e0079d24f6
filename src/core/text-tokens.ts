/** An estimate that needs no tokenizer: about four bytes of UTF-8 to a token, and a little more outside ASCII. */
export function estimateTextTokens(text: string): number {
  const bytes = Buffer.byteLength(text);
  return Math.ceil(text.length / 4 + (bytes - text.length) / 3);
}
