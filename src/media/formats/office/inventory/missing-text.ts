import { mapSymbolText } from '../../markup/symbol-fonts.js';
import type { Content } from '../convert/content.js';
import { OutputIndex, type Passage } from './compare.js';

/** Holds a reader's output against the source's passages, and adds those that it lacks in whole or in part. */
export function withMissingText(content: Content, passages: readonly Passage[]): Content {
  if (passages.length === 0) return content;
  const output = new OutputIndex(content.blocks.join('\n'));
  // A style may set the Symbol font, in which Latin letters are stored for Greek ones.
  const isCarried = (piece: string): boolean => output.has(piece) || output.has(mapSymbolText(piece, 'Symbol'));
  const lacking = passages.filter((pieces) => !pieces.every(isCarried));
  const missing = new Set(
    lacking.map(
      (pieces) =>
        `- ${pieces
          .join('')
          .replace(/[\s\0]+/g, ' ')
          .trim()}`,
    ),
  );
  if (missing.size === 0) return content;
  const reason = `passages whose place in the file is not known are added at its end: ${missing.size}`;
  return {
    ...content,
    blocks: [...content.blocks, '## Other text in the file', [...missing].join('\n')],
    steps: [...content.steps, { action: 'note', reason }],
    hasText: true,
  };
}
