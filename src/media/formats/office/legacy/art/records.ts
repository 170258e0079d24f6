/** PowerPoint's files, and the drawings in Word's, are trees of records. */
export interface ArtRecord {
  type: number;
  /** Tells records of one type apart. */
  instance: number;
  body: Buffer;
  children: ArtRecord[];
}

export const RECORD_HEADER_BYTES = 8;
const CONTAINER = 0xf;
/** These hold records without always saying so: a shape's text, its other data, and the additions of later versions. */
const HOLDS_RECORDS = new Set([0xf00d, 0xf011, 0x138b]);
const MAX_DEPTH = 64;

export function recordAt(data: Buffer, at: number, depth = 0): ArtRecord | undefined {
  if (at + RECORD_HEADER_BYTES > data.length) return undefined;
  const [kind, type] = [data.readUInt16LE(at), data.readUInt16LE(at + 2)];
  const body = data.subarray(at + RECORD_HEADER_BYTES, at + RECORD_HEADER_BYTES + data.readUInt32LE(at + 4));
  const isContainer = (kind & CONTAINER) === CONTAINER || HOLDS_RECORDS.has(type);
  return {
    type,
    instance: kind >> 4,
    body,
    children: isContainer && depth < MAX_DEPTH ? recordsIn(body, depth + 1) : [],
  };
}

export function recordsIn(data: Buffer, depth = 0): ArtRecord[] {
  const records: ArtRecord[] = [];
  for (let at = 0, record = recordAt(data, at, depth); record; record = recordAt(data, at, depth)) {
    records.push(record);
    at += RECORD_HEADER_BYTES + record.body.length;
  }
  return records;
}

export const childOf = (record: ArtRecord | undefined, type: number, instance?: number): ArtRecord | undefined =>
  record?.children.find((child) => child.type === type && (instance ?? child.instance) === child.instance);

/** The records of some types at any depth, in order, without those inside them. */
export const descendantsOf = (record: ArtRecord | undefined, ...types: number[]): ArtRecord[] =>
  record?.children.flatMap((child) => (types.includes(child.type) ? [child] : descendantsOf(child, ...types))) ?? [];

/** An unsigned number in a record. Zero when the record is absent or too short. */
export const numberIn = (record: ArtRecord | undefined, at = 0, bytes = 4): number =>
  record && at + bytes <= record.body.length ? record.body.readUIntLE(at, bytes) : 0;

/** UTF-16 text, up to a NUL. */
export const wideText = (bytes: Buffer | undefined): string => bytes?.toString('utf16le').split('\0', 1)[0] ?? '';
