import type { MemoryLease } from '../../../../core/memory-lease.js';
import type { Payload } from '../../../../core/payload.js';
import type { FilePiece } from '../../../run/piece.js';
import type { RecordingFacts } from '../facts.js';
import type { Span } from './span.js';

const HEADER_BYTES = 44;

/** A span of raw samples behind a WAV header, which needs no ffmpeg. Nothing for other audio, or if it would not fit. */
export async function wrapAsWav(
  input: Payload,
  facts: RecordingFacts,
  span: Span,
  { types, maxBytes }: { types: string[]; maxBytes: number },
  memory: MemoryLease,
): Promise<FilePiece | undefined> {
  if (facts.kind !== 'audio' || facts.mime !== 'audio/pcm' || !types.includes('audio/wav')) return undefined;
  const { sampleRate, channels } = facts;
  if (!sampleRate || !channels) return undefined;
  const frameBytes = 2 * channels;
  const first = Math.floor(span.start * sampleRate);
  const frames = Math.min(Math.round(span.seconds * sampleRate), Math.floor(input.size / frameBytes) - first);
  const length = frames * frameBytes;
  if (length <= 0 || HEADER_BYTES + length > maxBytes) return undefined;

  // The samples are read, and then copied behind the header.
  memory.take(2 * length);
  const header = Buffer.alloc(HEADER_BYTES);
  header.write('RIFF....WAVEfmt \x10\0\0\0\x01\0............\x10\0data', 'latin1');
  header.writeUInt32LE(HEADER_BYTES - 8 + length, 4);
  header.writeUInt16LE(channels, 22);
  header.writeUInt32LE(sampleRate, 24);
  header.writeUInt32LE(sampleRate * frameBytes, 28);
  header.writeUInt16LE(frameBytes, 32);
  header.writeUInt32LE(length, 40);
  const bytes = Buffer.concat([header, await input.read(first * frameBytes, length)]);
  return { type: 'file', mime: 'audio/wav', bytes, seconds: frames / sampleRate };
}
