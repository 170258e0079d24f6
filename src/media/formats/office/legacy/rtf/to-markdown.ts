import { htmlToMarkdown } from '../../../web/convert/html-to-markdown.js';
import { PICTURE_MARK } from '../../convert/picture-mark.js';
import { encapsulatedHtml } from './encapsulated-html.js';
import { parseRtf } from './parse.js';
import { readRtf } from './read.js';

/** An RTF text that is part of another file, such as the body of a mail. Its pictures are only named. */
export function rtfToMarkdown(bytes: Buffer): string {
  const rtf = parseRtf(bytes);
  const html = encapsulatedHtml(rtf.root);
  if (html) return htmlToMarkdown(html);
  return readRtf(bytes, rtf)
    .blocks.join('\n\n')
    .replace(PICTURE_MARK, (_, _id, alt: string) => `[Picture not included${alt && `: ${alt}`}]`);
}
