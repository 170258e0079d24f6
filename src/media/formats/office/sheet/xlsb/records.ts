import { type Dialect, Fields } from '../binary/fields.js';

export const XLSB: Dialect = { version: 12 };

/** The records of a part. Each starts with its type and its length, in seven bits to a byte. */
export function* records(part: Buffer | undefined): Generator<[type: number, fields: Fields]> {
  const stream = new Fields(part ?? Buffer.alloc(0), XLSB);
  const number = (): number => {
    let value = 0;
    for (let shift = 0, byte = 0x80; byte & 0x80 && shift < 28; shift += 7) {
      byte = stream.integer(1);
      value |= (byte & 0x7f) << shift;
    }
    return value;
  };
  while (stream.left > 0) yield [number(), new Fields(stream.bytes(number()), XLSB)];
}
