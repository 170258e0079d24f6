/** What is kept of a text that is too long: `head`, then a note of what is `missing`, then `after`. */
export interface Shortened {
  /** A prefix of the text. */
  head: string;
  /** What is left out, with its figures and nothing of the content. */
  missing: string;
  /** What stands for it: the text's end, its outline or its shape. */
  after: string;
}
