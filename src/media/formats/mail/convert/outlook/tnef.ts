import { FIRST_NAMED_ID, ID, IS_LIST, type MapiMessage, named, type Properties, TYPE } from './properties.js';

const HEADER_BYTES = 6;
const GUID_BYTES = 16;
const [NEW_ATTACHMENT, MESSAGE_PROPERTIES, RECIPIENTS, ATTACHMENT_PROPERTIES] = [0x9002, 0x9003, 0x9004, 0x9005];
const ATTACHMENT_LEVEL = 2;
/** Attributes that stand for one property. */
const SIMPLE = new Map<number, [id: number, type: number]>([
  [0x8004, [ID.subject, TYPE.string8]],
  [0x800c, [ID.body, TYPE.string8]],
  [0x800f, [ID.attachmentData, TYPE.binary]],
  [0x8010, [ID.shortFilename, TYPE.string8]],
  [0x9007, [ID.codePage, TYPE.integer]],
]);
const VARIABLE_TYPES = new Set([TYPE.object, TYPE.string8, TYPE.unicode, TYPE.binary]);
/** By type: doubles, currency, times, long integers and GUIDs. Any other has four. */
const FIXED_BYTES: Record<number, number> = { 5: 8, 6: 8, 7: 8, 20: 8, 64: 8, 72: GUID_BYTES };

class Cursor {
  at = 0;
  constructor(private readonly bytes: Buffer) {}

  /** Throws a `RangeError` past the end. */
  take(length: number, alignment = 1): Buffer {
    if (this.at + length > this.bytes.length) throw new RangeError('The data ends early.');
    const taken = this.bytes.subarray(this.at, this.at + length);
    this.at += Math.ceil(length / alignment) * alignment;
    return taken;
  }

  number(bytes = 4): number {
    return this.take(bytes).readUIntLE(0, bytes);
  }
}

/** winmail.dat (MS-OXTNEF): a run of attributes, some of which are lists of properties. A damaged one gives its start. */
export function readTnef(input: Buffer): { message: MapiMessage; isComplete: boolean } {
  const message: MapiMessage = { properties: new Map(), recipients: [], attachments: [] };
  const cursor = new Cursor(input);
  try {
    cursor.take(HEADER_BYTES);
    // Some programs add a line end after the last attribute.
    while (input.length - cursor.at > 2) {
      const [level, attribute] = [cursor.number(1), cursor.number() & 0xffff];
      const data = cursor.take(cursor.number());
      cursor.take(2);
      if (attribute === NEW_ATTACHMENT) message.attachments.push({ properties: new Map() });
      const { properties } = (level === ATTACHMENT_LEVEL && message.attachments.at(-1)) || message;
      const [id, type] = SIMPLE.get(attribute) ?? [];
      if (id && type) properties.set(id, { type, values: [data] });
      if (attribute === MESSAGE_PROPERTIES || attribute === ATTACHMENT_PROPERTIES)
        readProperties(new Cursor(data), properties);
      if (attribute === RECIPIENTS) {
        const rows = new Cursor(data);
        for (let left = rows.number(); left > 0; left--) message.recipients.push(readProperties(rows, new Map()));
      }
    }
    return { message, isComplete: true };
  } catch (error) {
    if (error instanceof RangeError) return { message, isComplete: false };
    throw error;
  }
}

function readProperties(cursor: Cursor, properties: Properties): Properties {
  for (let left = cursor.number(); left > 0; left--) {
    const code = cursor.number(2);
    const type = code & ~IS_LIST;
    let id = cursor.number(2);
    if (id >= FIRST_NAMED_ID) {
      cursor.take(GUID_BYTES);
      const [isByName, numberOrLength] = [cursor.number(), cursor.number()];
      if (isByName) cursor.take(numberOrLength, 4);
      else id = named(numberOrLength);
    }
    const isVariable = VARIABLE_TYPES.has(type);
    const values: Buffer[] = [];
    for (let count = isVariable || code & IS_LIST ? cursor.number() : 1; count > 0; count--) {
      const value = cursor.take(isVariable ? cursor.number() : (FIXED_BYTES[type] ?? 4), 4);
      // An object, such as an attached message in this same format, comes after the id of its interface.
      values.push(type === TYPE.object ? value.subarray(GUID_BYTES) : value);
    }
    properties.set(id, { type, values });
  }
  return properties;
}
