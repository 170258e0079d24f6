import fc from 'fast-check';
import { expect } from 'vitest';
import { GatewayError } from '../../../../src/core/errors.js';
import type { Converted } from '../../../../src/media/run/piece.js';

export const LIMITS = { maxMembers: 20, maxBytes: 100_000 };

/** A file with some bytes changed, or its end cut off, gives a result within the limits or a clear error. */
export function fuzz(file: Buffer, unpack: (bytes: Buffer) => Promise<Converted>, numRuns = 200) {
  const changes = fc.array(fc.tuple(fc.nat(file.length - 1), fc.nat(255)), { minLength: 1, maxLength: 4 });
  return fc.assert(
    fc.asyncProperty(changes, fc.option(fc.nat(file.length), { freq: 2 }), async (edits, length) => {
      const bytes = Buffer.from(file);
      for (const [at, value] of edits) bytes[at] = value;
      await unpack(bytes.subarray(0, length ?? undefined)).then(
        ({ members = [] }) =>
          expect(Buffer.concat(members.map((each) => each.bytes)).length).toBeLessThanOrEqual(LIMITS.maxBytes),
        (error) => expect(error).toBeInstanceOf(GatewayError),
      );
    }),
    { seed: 14, numRuns, endOnFailure: true },
  );
}
