import { writeArchive } from '../../../../src/media/formats/office/convert/archive.js';

type Fields = [field: number, value: number | string | Buffer][];
export type IwaObject = [id: number, type: number, fields: Fields, references?: number[]];

const varint = (value: number): number[] => (value < 128 ? [value] : [(value & 127) | 128, ...varint(value >>> 7)]);
const sized = (bytes: Buffer) => Buffer.concat([Buffer.from(varint(bytes.length)), bytes]);

export const message = (...fields: Fields) =>
  Buffer.concat(
    fields.flatMap(([field, value]) =>
      typeof value === 'number'
        ? Buffer.from([...varint(field << 3), ...varint(value)])
        : [Buffer.from(varint((field << 3) | 2)), sized(Buffer.from(value))],
    ),
  );
export const ref = (id: number) => message([1, id]);
/** A text storage's table of the places where objects start. */
export const spans = (...entries: [start: number, id?: number][]) =>
  message(
    ...entries.map(([start, id]): Fields[number] => [1, id ? message([1, start], [2, ref(id)]) : message([1, start])]),
  );

/** One Snappy chunk that is all literal. */
export function iwa(objects: IwaObject[]) {
  const stream = Buffer.concat(
    objects.flatMap(([id, type, fields, references = []]) => {
      const body = message(...fields);
      const info = message([1, type], [3, body.length], [5, Buffer.from(references.flatMap(varint))]);
      return [sized(message([1, id], [2, info])), body];
    }),
  );
  const last = stream.length - 1;
  const chunk = Buffer.concat([Buffer.from([...varint(stream.length), 61 << 2, last & 255, last >> 8]), stream]);
  return Buffer.concat([Buffer.from([0, chunk.length & 255, chunk.length >> 8, 0]), chunk]);
}

export const zipOf = (entries: Record<string, string | Buffer>) =>
  writeArchive(new Map(Object.entries(entries).map(([name, data]) => [name, Buffer.from(data)])));
export const iwork = (objects: IwaObject[]) => zipOf({ 'Index/Document.iwa': iwa(objects) });

/** A cell in the current layout: its type, its flags, and the fields that they announce. */
export function cell(type: number, flags: number, ...fields: (number | Buffer)[]) {
  const word = (value: number) => Buffer.from(new Uint32Array([value]).buffer);
  const parts = fields.map((field) => (typeof field === 'number' ? word(field) : field));
  return Buffer.concat([Buffer.from([5, type, 0, 0, 0, 0, 0, 0]), word(flags), ...parts]);
}

/** Objects 20 to 23: a table model, its tile, its strings and its formats. */
export function table(rows: (Buffer | undefined)[][], strings: string[]): IwaObject[] {
  const rowInfos = rows.map((cells, index): Fields[number] => {
    const before = (column: number) => cells.slice(0, column).reduce((sum, each) => sum + (each?.length ?? 0), 0);
    const offsets = new Uint16Array(cells.map((each, column) => (each ? before(column) / 4 : 0xffff)));
    const records = Buffer.concat(cells.filter((each) => each !== undefined));
    return [5, message([1, index], [6, records], [7, Buffer.from(offsets.buffer)], [8, 1])];
  });
  const tiles = message([1, message([1, 0], [2, ref(21)])]);
  return [
    [20, 6001, [[4, message([3, tiles], [4, ref(22)], [22, ref(23)])]]],
    [21, 6002, rowInfos],
    [22, 6005, strings.map((text, key) => [3, message([1, key], [3, text])])],
    [23, 6005, [[3, message([1, 1], [6, message([1, 258])])]]],
  ];
}
