import CFB from 'cfb';
import { parseXml } from '../../../markup/xml-tree.js';
import { hasText } from '../../../reader.js';
import type { Archive } from '../../convert/archive.js';
import { relationshipsOf, targetsOf } from '../../convert/relationships.js';
import { COMPOUND_FILE_SIGNATURE } from '../../inspect/compound-file.js';
import { checkBox, NOT_FILLED_IN } from '../story.js';

/** Microsoft Forms' text box, list box, combo box, check box, option button and toggle button, in that order. */
const FORM_CONTROL = /^\{8BD21D([1-6])0-EC42-11CE-9E0D-00AA006002F3\}$/i;
const FIRST_TWO_STATE = 4;
const CLASS_ID_BYTES = 16;
/** The bytes that each property takes when its bit is set, from MS-OFORMS 2.2.5. */
const PROPERTY_BYTES = [...'444411110242222211101144444222004'].map(Number);
const BIT = { size: 8, value: 22, caption: 23 };
const ONE_BYTE_CHARACTERS = 2 ** 31;

const aligned = (offset: number, to: number): number => Math.ceil(offset / to) * to;

/** The answer in an ActiveX form control. Nothing for a control of another kind. */
export function activeXAnswer(archive: Archive, part: string): string | undefined {
  const kind = FORM_CONTROL.exec(parseXml(archive.get(part)).attributes.classid ?? '')?.[1];
  const stored = archive.get(targetsOf(relationshipsOf(archive, part), 'activeXControlBinary')[0] ?? '');
  if (!kind || !stored) return undefined;
  const { value, caption } = propertiesOf(
    hasText(stored, 0, COMPOUND_FILE_SIGNATURE)
      ? Buffer.from(CFB.find(CFB.parse(stored), 'contents')?.content ?? [])
      : stored.subarray(CLASS_ID_BYTES),
  );
  return Number(kind) >= FIRST_TWO_STATE ? `${checkBox(value === '1')} ${caption}`.trim() : value || NOT_FILLED_IN;
}

/** A mask is followed by the numbers that it lists, among them the lengths of texts, and then by a size and the texts. */
function propertiesOf(data: Buffer): { value: string; caption: string } {
  const mask = data.readBigUInt64LE(4);
  const has = (bit: number): boolean => ((mask >> BigInt(bit)) & 1n) === 1n;
  const offsets = new Map<number, number>();
  let at = 12;
  for (const [bit, bytes] of PROPERTY_BYTES.entries()) {
    if (!has(bit) || bytes === 0) continue;
    offsets.set(bit, aligned(at, bytes));
    at = aligned(at, bytes) + bytes;
  }
  at = aligned(at, 4) + (has(BIT.size) ? 8 : 0);
  const nextText = (bit: number): string => {
    const stated = has(bit) ? data.readUInt32LE(offsets.get(bit)) : 0;
    const [start, end] = [at, at + (stated % ONE_BYTE_CHARACTERS)];
    at = aligned(end, 4);
    return data.toString(stated >= ONE_BYTE_CHARACTERS ? 'latin1' : 'utf16le', start, end);
  };
  return { value: nextText(BIT.value), caption: nextText(BIT.caption) };
}
