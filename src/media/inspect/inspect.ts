import { GatewayError } from '../../core/errors.js';
import type { Payload } from '../../core/payload.js';
import type { Facts } from '../formats/facts.js';
import type { Detector, UnidentifiedFile } from '../formats/format.js';
import type { Labels } from '../formats/labels.js';
import { DETECTORS, isKnownType } from '../formats/lookup.js';
import { corrupt, Reader, WINDOW_BYTES } from '../formats/reader.js';
import { unknownFacts } from '../formats/unknown/index.js';
import type { ChildRunner } from '../run/child-task.js';

/** What errors call a file whose detector gives no name. */
const UNNAMED = 'media';

/** What a file is, by its bytes. One that is empty, corrupt, truncated or locked is refused as `invalid_media`. */
export async function inspect(payload: Payload, labels: Labels, runInChild: ChildRunner): Promise<Facts> {
  return detect(payload, labels, (detector, file) => detector.inspect(file, runInChild));
}

/** Offers the file to each detector that matches it, until `examine` gives an answer. Failing that, it is unknown. */
export async function detect<Answer>(
  payload: Payload,
  labels: Labels,
  examine: (detector: Detector, file: UnidentifiedFile) => Promise<Answer | undefined>,
): Promise<Answer | Facts> {
  if (payload.size === 0) throw new GatewayError('invalid_media', 'The file is empty. Send it with its content.');
  const head = await payload.read(0, Math.min(WINDOW_BYTES, payload.size));
  const file: UnidentifiedFile = { payload, head, labels, reader: new Reader(payload, UNNAMED, head) };
  for (const detector of DETECTORS) {
    const { name } = detector;
    try {
      if (!(await detector.matches(file))) continue;
      const answer = await examine(detector, name ? { ...file, reader: new Reader(payload, name, head) } : file);
      if (answer) return answer;
    } catch (error) {
      // Header readers leave it to Buffer to check that a field is really there.
      const { code } = error as NodeJS.ErrnoException;
      if (code !== 'ERR_OUT_OF_RANGE' && code !== 'ERR_BUFFER_OUT_OF_BOUNDS') throw error;
      throw corrupt(name ?? UNNAMED, 'a header is incomplete');
    }
  }
  return unknownFacts(await guessType(head), payload.size);
}

async function guessType(head: Buffer): Promise<string> {
  const { fileTypeFromBuffer } = await import('file-type');
  const guess = (await fileTypeFromBuffer(head).catch(() => undefined))?.mime;
  // The detectors would have recognised a type that we read, so such a guess is wrong.
  return guess && !isKnownType(guess) ? guess : 'application/octet-stream';
}
