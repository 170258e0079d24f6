import { isAscii } from 'node:buffer';
import { type Payload, visitChunks } from '../../../core/payload.js';
import { isUtf8Piece } from './encoding.js';

const BASE64_MARK = ';base64,';
export const NUL_RUN = Buffer.alloc(8);

export interface Scan {
  hasInlineFiles: boolean;
  hasNulRuns: boolean;
  /** The first piece that is not UTF-8, unless another piece shows that the file is. */
  legacyPiece?: Buffer;
}

/** Looks through all of a text for what a sample would miss. It decodes nothing, since every text passes through here. */
export async function scan(payload: Payload, encoding: string): Promise<Scan> {
  // Without the NULs at its ends, the mark is the same in both byte orders.
  const padding = encoding.startsWith('utf-16') ? '\0' : encoding.startsWith('utf-32') ? '\0\0\0' : '';
  const mark = Buffer.from([...BASE64_MARK].join(padding));
  const found: Scan = { hasInlineFiles: false, hasNulRuns: false };
  let isUtf8 = false;
  let tail = Buffer.alloc(0);
  await visitChunks(payload.passingChunks(), (chunk) => {
    const seam = Buffer.concat([tail, chunk.subarray(0, mark.length)]);
    found.hasInlineFiles ||= chunk.includes(mark) || seam.includes(mark);
    found.hasNulRuns ||= chunk.includes(NUL_RUN) || seam.includes(NUL_RUN);
    tail = Buffer.from(chunk.subarray(-mark.length));
    if (encoding !== 'utf-8' || isUtf8 || isAscii(chunk)) return;
    if (isUtf8Piece(chunk, false, false)) isUtf8 = true;
    else found.legacyPiece ??= Buffer.from(chunk);
  });
  return isUtf8 ? { ...found, legacyPiece: undefined } : found;
}
