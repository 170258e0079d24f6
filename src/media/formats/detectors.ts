import type { Facts } from './facts.js';
import type { Detector } from './format.js';
import { hasText, type Reader } from './reader.js';

export function startsWith(head: Buffer, ...signatures: string[]): boolean {
  return signatures.some((signature) => hasText(head, 0, signature));
}

/** Tells a file from a text that happens to start with its signature, such as "GIF89a". */
export const isBinary = (head: Buffer): boolean => head.some((byte) => byte < 7);

/** For a type that its first bytes identify, and whose headers are cheap enough to read in the gateway's process. */
export function bySignature<F extends Facts>(
  name: string,
  matches: (head: Buffer) => boolean,
  inspect: (reader: Reader) => Promise<F | undefined>,
): Detector<F> {
  return {
    evidence: 'signature',
    name,
    matches: ({ head }) => matches(head),
    inspect: ({ reader }) => inspect(reader),
  };
}
