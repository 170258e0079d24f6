import { recordsIn } from '../art/records.js';
import { ART, pictureIn, shapeOf } from '../art/shapes.js';
import type { FormField } from '../text/fields.js';
import { numberOf } from './properties.js';
import type { WordFile } from './word-file.js';

const NAMED_PICTURE = 0x66;
const FORM_FIELD = 0xffffffff;
/** A form field's format, two help texts and two macros come before its choices. */
const STRINGS_BEFORE_CHOICES = 5;

/** An entry states its own length and that of its header. */
function entryAt({ data }: WordFile, at: number): { kind: number; body: Buffer } {
  const entry = data.subarray(at, at + numberOf(data.subarray(at, at + 4)));
  return { kind: numberOf(entry.subarray(6, 8)), body: entry.subarray(numberOf(entry.subarray(4, 6))) };
}

/** A picture in the line of text. Word 6 stores metafiles, which are given as they are. */
export function inlinePicture(file: WordFile, at: number): { data?: Buffer; description: string } {
  const { kind, body } = entryAt(file, at);
  const records = file.isOld ? [] : recordsIn(body.subarray(kind === NAMED_PICTURE ? 1 + (body[0] ?? 0) : 0));
  const shape = records.find(({ type }) => type === ART.shape);
  const { picture, description } = shapeOf(shape);
  // A shape without a picture only holds the place of a drawing.
  const unknown = shape && !picture ? undefined : body;
  return { data: records.map((record) => pictureIn(record, file.main)).find(Boolean) ?? unknown, description };
}

/** Undefined for the data of any other kind of field. */
export function formFieldAt(file: WordFile, offset: number): FormField | undefined {
  const { body } = entryAt(file, offset);
  const word = (at: number): number => numberOf(body.subarray(at, at + 2));
  if (numberOf(body.subarray(0, 4)) !== FORM_FIELD) return undefined;
  const afterString = (at: number): number => at + 4 + word(at) * 2;
  const [type, result, preset] = [word(4) & 3, (word(4) >> 2) & 0x1f, word(afterString(10))];
  let at = afterString(10) + 2;
  for (let skipped = 0; skipped < STRINGS_BEFORE_CHOICES; skipped++) at = afterString(at);
  return { type, result, preset, choices: type === 2 ? file.strings(body.subarray(at + 6)) : [] };
}
