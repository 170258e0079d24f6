import { crc32 } from 'node:zlib';
import { MB } from '../../core/units.js';
import { ProviderFailure, streamCutOff } from '../failure.js';
import type { StreamDecoder } from '../provider.js';

/** The frame's length, its headers' length, and a checksum of the two. */
const PRELUDE_BYTES = 12;
const CHECKSUM_BYTES = 4;
const MAX_FRAME_BYTES = 32 * MB;
const BYTES_TYPE = 6;
const STRING_TYPE = 7;
/** The size of a header's value, by its type. Bytes and strings state their own. */
const VALUE_BYTES = [0, 0, 1, 2, 4, 8, undefined, undefined, 8, 16];

export interface EventStreamReader {
  /** `headers` holds those whose values are strings. */
  frame(headers: ReadonlyMap<string, string>, payload: string): void;
  /** The body has ended between two frames. Throws if the reply had not. */
  end(): void;
}

/** Decodes `application/vnd.amazon.eventstream`. */
export function eventStreamDecoder(reader: EventStreamReader): StreamDecoder {
  let pending: Buffer[] = [];
  let pendingBytes = 0;
  /** Chunks are joined only once this much has come, so a large frame is not copied again for each. */
  let neededBytes = PRELUDE_BYTES;
  const readFrame = frameReader(reader);
  return {
    push(chunk) {
      pending.push(chunk);
      pendingBytes += chunk.length;
      if (pendingBytes < neededBytes) return false;
      let hasMoved = false;
      let rest = pending.length === 1 ? chunk : Buffer.concat(pending);
      for (neededBytes = frameLength(rest); rest.length >= neededBytes; neededBytes = frameLength(rest)) {
        readFrame(rest.subarray(0, neededBytes));
        rest = rest.subarray(neededBytes);
        hasMoved = true;
      }
      pending = rest.length > 0 ? [rest] : [];
      pendingBytes = rest.length;
      return hasMoved;
    },
    end() {
      if (pendingBytes > 0) throw streamCutOff();
      reader.end();
    },
  };
}

/** The length of the frame that starts here, or of the prelude while that is incomplete. */
function frameLength(bytes: Buffer): number {
  if (bytes.length < PRELUDE_BYTES) return PRELUDE_BYTES;
  const length = bytes.readUInt32BE(0);
  const least = PRELUDE_BYTES + bytes.readUInt32BE(4) + CHECKSUM_BYTES;
  const isIntact = crc32(bytes.subarray(0, 8)) === bytes.readUInt32BE(8);
  if (!isIntact || length < least || length > MAX_FRAME_BYTES) throw damaged();
  return length;
}

/** Nearly every frame has the headers of the one before, so those are parsed only when they change. */
function frameReader(reader: EventStreamReader): (frame: Buffer) => void {
  let spelling = '';
  let headers = new Map<string, string>();
  return (frame) => {
    const end = frame.length - CHECKSUM_BYTES;
    if (crc32(frame.subarray(0, end)) !== frame.readUInt32BE(end)) throw damaged();
    const headersEnd = PRELUDE_BYTES + frame.readUInt32BE(4);
    const spelt = frame.toString('latin1', PRELUDE_BYTES, headersEnd);
    if (spelt !== spelling) headers = readHeaders(frame, headersEnd);
    spelling = spelt;
    reader.frame(headers, frame.toString('utf8', headersEnd, end));
  };
}

function readHeaders(frame: Buffer, headersEnd: number): Map<string, string> {
  const headers = new Map<string, string>();
  let at = PRELUDE_BYTES;
  while (at < headersEnd) {
    const nameEnd = at + 1 + frame.readUInt8(at);
    if (nameEnd >= headersEnd) throw damaged();
    const type = frame.readUInt8(nameEnd);
    const isSized = type === BYTES_TYPE || type === STRING_TYPE;
    const start = nameEnd + (isSized ? 3 : 1);
    const size = isSized ? frame.readUInt16BE(nameEnd + 1) : VALUE_BYTES[type];
    if (size === undefined || start + size > headersEnd) throw damaged();
    if (type === STRING_TYPE) {
      headers.set(frame.toString('utf8', at + 1, nameEnd), frame.toString('utf8', start, start + size));
    }
    at = start + size;
  }
  return headers;
}

function damaged(): ProviderFailure {
  return new ProviderFailure('server', 'The stream held a damaged frame.');
}
