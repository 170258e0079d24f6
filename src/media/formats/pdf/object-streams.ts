import { constants, inflateSync } from 'node:zlib';
import { KB, MB } from '../../../core/units.js';

/** Keeps inspection quick, whatever the file holds. */
const MAX_INFLATED_BYTES = 16 * MB;
const MAX_STREAMS = 4096;

/**
 * The dictionaries that a PDF keeps compressed, to search for a name without opening each page. Those of an encrypted
 * file cannot be read this way.
 */
export function objectStreams(input: Buffer): Buffer[] {
  const streams: Buffer[] = [];
  let left = MAX_INFLATED_BYTES;
  for (let at = input.indexOf('/ObjStm'), tries = 0; at >= 0 && left > 0 && tries < MAX_STREAMS; tries++) {
    const keyword = /stream\r?\n/.exec(input.toString('latin1', at, at + KB));
    try {
      if (keyword) {
        const data = input.subarray(at + keyword.index + keyword[0].length);
        const stream = inflateSync(data, { maxOutputLength: left, finishFlush: constants.Z_SYNC_FLUSH });
        streams.push(stream);
        left -= stream.length;
      }
    } catch {
      // It may have failed late, so it counts against the bound.
      left -= MAX_INFLATED_BYTES / 4;
    }
    at = input.indexOf('/ObjStm', at + 1);
  }
  return streams;
}
