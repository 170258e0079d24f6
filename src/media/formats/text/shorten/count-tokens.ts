const SAMPLES = 16;
const SAMPLE_LENGTH = 1024;

/**
 * Tokenizers first split text into words, groups of digits, runs of signs and runs of spaces, and never join those.
 * Each alternative is about as much as one token holds: Latin letters, digits, signs, spaces, other alphabets, the rest.
 */
const TOKEN =
  / ?[A-Z]{0,3}[a-z]{1,8}| ?[A-Z]{1,4}|\d{1,3}| ?([!-~])\1{3,15}| ?[!-/:-@[-`{-~]{1,3}\n*|\s{1,16}| ?[\x80-\u2e7f]{1,8}|[^\0-\u2e7f]{1,2}|./gs;
/** No tokenizer averages more than this over a long text, however long its words. */
const MAX_CHARACTERS_PER_TOKEN = 5;

/**
 * What an efficient tokenizer would make of a text; others make up to half as many again. Unlike a count of bytes, it
 * knows that logs and tables cost twice as much as prose. A long text is judged by samples spread through it.
 */
export function countTokens(text: string): number {
  if (text.length <= SAMPLES * SAMPLE_LENGTH) return countAll(text);
  let tokens = 0;
  for (let index = 0; index < SAMPLES; index++) {
    const start = Math.floor((index * (text.length - SAMPLE_LENGTH)) / (SAMPLES - 1));
    tokens += countAll(text.slice(start, start + SAMPLE_LENGTH));
  }
  return Math.ceil((tokens * text.length) / (SAMPLES * SAMPLE_LENGTH));
}

function countAll(text: string): number {
  const withoutRuns = text.replace(/([^\w])\1{3,}/g, '$1');
  return Math.max(text.match(TOKEN)?.length ?? 0, Math.ceil(withoutRuns.length / MAX_CHARACTERS_PER_TOKEN));
}
