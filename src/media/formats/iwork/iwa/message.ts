import { corrupt } from '../../reader.js';

type Value = number | Buffer;

const [VARINT, FIXED_64, BYTES, FIXED_32] = [0, 1, 2, 5];

/** Reads Protocol Buffers' numbers and byte strings in turn. */
export class Cursor {
  private at = 0;

  constructor(private readonly bytes: Buffer) {}

  get isAtEnd(): boolean {
    return this.at >= this.bytes.length;
  }

  varint(): number {
    for (let value = 0, weight = 1; ; weight *= 128) {
      const byte = this.bytes.readUInt8(this.at++);
      value += (byte & 127) * weight;
      if (byte < 128) return value;
    }
  }

  take(length: number): Buffer {
    if (!(this.at + length <= this.bytes.length)) throw corrupt('iWork', 'a record is incomplete');
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }
}

/** A Protocol Buffers message, read without its schema: the caller knows each field's number and kind. */
export class Message {
  private readonly fields = new Map<number, Value[]>();

  constructor(bytes: Buffer = Buffer.alloc(0)) {
    for (const cursor = new Cursor(bytes); !cursor.isAtEnd; ) {
      const key = cursor.varint();
      const values = this.fields.get(key >>> 3) ?? [];
      this.fields.set(key >>> 3, values);
      values.push(readValue(cursor, key & 7));
    }
  }

  number(field: number): number | undefined {
    return this.fields.get(field)?.find((value) => typeof value === 'number');
  }

  /** Whether packed or not. */
  numbers(field: number): number[] {
    return (this.fields.get(field) ?? []).flatMap((value) => {
      if (typeof value === 'number') return value;
      const numbers: number[] = [];
      for (const cursor = new Cursor(value); !cursor.isAtEnd; ) numbers.push(cursor.varint());
      return numbers;
    });
  }

  buffers(field: number): Buffer[] {
    return this.fields.get(field)?.filter((value) => typeof value !== 'number') ?? [];
  }

  text(field: number): string {
    return this.buffers(field).join('');
  }

  /** Empty where it is absent. */
  child(field: number): Message {
    return new Message(this.buffers(field)[0]);
  }

  children(field: number): Message[] {
    return this.buffers(field).map((bytes) => new Message(bytes));
  }

  /** The id of the object that a field points to, or 0. */
  reference(field: number): number {
    return this.child(field).number(1) ?? 0;
  }

  references(field: number): number[] {
    return this.children(field).map((reference) => reference.number(1) ?? 0);
  }
}

function readValue(cursor: Cursor, wireType: number): Value {
  if (wireType === VARINT) return cursor.varint();
  if (wireType === BYTES) return cursor.take(cursor.varint());
  if (wireType === FIXED_64 || wireType === FIXED_32) return cursor.take(wireType === FIXED_64 ? 8 : 4);
  throw corrupt('iWork', 'a record is damaged');
}
