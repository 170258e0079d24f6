import { setImmediate as nextTurn } from 'node:timers/promises';
import { Base64Payload, BYTES_PER_TURN } from '../../core/payload.js';
import { Splice } from '../../core/spliced-json.js';

const MAX_PREFIX_BYTES = 256;
const DATA_URL_PREFIX = /^data:[\x20-\x2b\x2d-\x7e]*;base64,/;
const PIECE_CHARS = 64 * 1024;

/** The string in `slices` as a `Splice`, if it is standard, padded base64, bare or in a data URL. */
export async function liftBase64(slices: Buffer[]): Promise<Splice | undefined> {
  const head = Buffer.concat(slices.slice(0, MAX_PREFIX_BYTES), MAX_PREFIX_BYTES).toString('latin1');
  const prefix = DATA_URL_PREFIX.exec(head)?.[0] ?? '';
  const length = slices.reduce((sum, slice) => sum + slice.length, 0) - prefix.length;
  if (length % 4 !== 0) return undefined;

  const text = cut(slices, prefix.length, prefix.length + length);
  const ending = Buffer.concat(cut(text, length - 2, length)).toString('latin1');
  const padding = ending === '==' ? 2 : ending[1] === '=' ? 1 : 0;
  const scratch = Buffer.allocUnsafe((Math.min(length, PIECE_CHARS) / 4) * 3);
  let sincePause = 0;
  for (const slice of cut(text, 0, length - padding)) {
    for (let at = 0; at < slice.length; at += PIECE_CHARS) {
      const piece = slice.subarray(at, at + PIECE_CHARS);
      if (!isAlphabet(piece, scratch)) return undefined;
      sincePause += piece.length;
      if (sincePause >= BYTES_PER_TURN) {
        sincePause = 0;
        await nextTurn();
      }
    }
  }
  return new Splice(prefix, new Base64Payload(text, (length / 4) * 3 - padding));
}

/**
 * Node's decoder is several times faster than a loop over the bytes. It skips what is not base64, which shows in the
 * length, and accepts the URL-safe letters, which are looked for apart.
 */
function isAlphabet(piece: Buffer, scratch: Buffer): boolean {
  if (piece.includes(0x2d) || piece.includes(0x5f)) return false;
  const whole = piece.length - (piece.length % 4);
  const decodes = (text: string): boolean => scratch.write(text, 'base64') === (text.length / 4) * 3;
  return decodes(piece.toString('latin1', 0, whole)) && decodes(piece.toString('latin1', whole).padEnd(4, 'A'));
}

/** Bytes `from` to `to` of the slices laid end to end, without copying. */
function cut(slices: readonly Buffer[], from: number, to: number): Buffer[] {
  const pieces: Buffer[] = [];
  let start = 0;
  for (const slice of slices) {
    const end = start + slice.length;
    if (start >= from && end <= to) pieces.push(slice);
    else if (end > from && start < to) pieces.push(slice.subarray(Math.max(from - start, 0), to - start));
    start = end;
  }
  return pieces;
}
