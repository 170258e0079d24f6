import { GatewayError } from '../../core/errors.js';
import type { Payload } from '../../core/payload.js';
import type { Facts } from '../formats/facts.js';
import type { Detector, UnidentifiedFile } from '../formats/format.js';
import type { Labels } from '../formats/labels.js';
import { DETECTORS, isKnownType } from '../formats/lookup.js';
import { corrupt, Reader, WINDOW_BYTES } from '../formats/reader.js';
import type { TextFacts } from '../formats/text/facts.js';
import { TEXT_TYPES } from '../formats/text/types.js';
import { unknownFacts } from '../formats/unknown/index.js';
import type { ChildRunner } from '../run/child-task.js';
import { claimedType } from './claimed-type.js';

/** What errors call a file whose detector gives no name. */
const UNNAMED = 'media';

/** What a file is, by its bytes. One that is corrupt, truncated or locked is refused as `invalid_media`. */
export async function inspect(payload: Payload, labels: Labels, runInChild: ChildRunner): Promise<Facts> {
  return detect(payload, labels, (detector, file) => detector.inspect(file, runInChild));
}

/** Offers the file to each detector that matches it, until `examine` gives an answer. Failing that, it is unknown. */
export async function detect<Answer>(
  payload: Payload,
  labels: Labels,
  examine: (detector: Detector, file: UnidentifiedFile) => Promise<Answer | undefined>,
): Promise<Answer | Facts> {
  if (payload.size === 0) return emptyFile(labels);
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

/** A text file may well be empty, as `__init__.py` often is. Anything else has lost its content. */
function emptyFile(labels: Labels): TextFacts {
  const claimed = claimedType(labels);
  const isText = claimed
    ? Object.hasOwn(TEXT_TYPES, claimed)
    : Boolean(labels.filename || labels.declaredType?.startsWith('text/'));
  if (!isText || labels.declaredKind) {
    throw new GatewayError(
      'invalid_media',
      'The file is empty. Send its content as a data URL, or give its URL or id.',
    );
  }
  return { kind: 'text', mime: 'text/plain', bytes: 0, encoding: 'utf-8', tokens: 0 };
}

async function guessType(head: Buffer): Promise<string> {
  const { fileTypeFromBuffer } = await import('file-type');
  const guess = (await fileTypeFromBuffer(head).catch(() => undefined))?.mime;
  // The detectors would have recognised a type that we read, so such a guess is wrong.
  return guess && !isKnownType(guess) ? guess : 'application/octet-stream';
}
