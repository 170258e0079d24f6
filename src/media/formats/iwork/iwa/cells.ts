/** What a cell's record holds. All but the figures are keys into the lists of its table. */
export interface StoredCell {
  type: number;
  number?: number;
  date?: number;
  string?: number;
  richText?: number;
  formula?: number;
  format?: number;
  currencyFormat?: number;
  comment?: number;
}

type Field = Exclude<keyof StoredCell, 'type'> | 'decimal' | 'other';
/** The flag that says a field is there, in the order in which the fields are stored. */
type Layout = [flag: number, field: Field][];

const others = (...flags: number[]): Layout => flags.map((flag) => [flag, 'other']);

const CURRENT: Layout = [
  [0x1, 'decimal'],
  [0x2, 'number'],
  [0x4, 'date'],
  [0x8, 'string'],
  [0x10, 'richText'],
  ...others(0x20, 0x40, 0x80, 0x100),
  [0x200, 'formula'],
  ...others(0x400, 0x800, 0x1000),
  [0x2000, 'format'],
  [0x4000, 'currencyFormat'],
  ...others(0x8000, 0x10000, 0x20000, 0x40000),
  [0x80000, 'comment'],
];
const EARLIER: Layout = [
  ...others(0x2, 0x80, 0x400, 0x800),
  [0x4, 'format'],
  [0x8, 'formula'],
  ...others(0x100),
  [0x200, 'richText'],
  [0x1000, 'comment'],
  ...others(0x2000),
  [0x10, 'string'],
  [0x20, 'number'],
  [0x40, 'date'],
];
const CURRENT_VERSION = 5;
const DECIMAL_BIAS = 6176;

/** The record's first byte is its version. */
export function readCell(record: Buffer): StoredCell {
  const version = record.readUInt8(0);
  const isCurrent = version >= CURRENT_VERSION;
  const flags = record.readUInt32LE(isCurrent ? 8 : 4);
  const cell: StoredCell = { type: record.readUInt8(version >= 4 ? 1 : 2) };
  let at = version > 1 ? 12 : 8;
  for (const [flag, field] of isCurrent ? CURRENT : EARLIER) {
    if (!(flags & flag)) continue;
    const isDouble = field === 'number' || field === 'date';
    if (field === 'decimal') cell.number = readDecimal128(record, at);
    else if (field !== 'other') cell[field] = isDouble ? record.readDoubleLE(at) : record.readUInt32LE(at);
    at += field === 'decimal' ? 16 : isDouble ? 8 : 4;
  }
  return cell;
}

/** A sign, 14 bits of a power of ten, and 113 bits of digits. */
function readDecimal128(record: Buffer, at: number): number {
  const digits = (BigInt.asUintN(49, record.readBigUInt64LE(at + 8)) << 64n) | record.readBigUInt64LE(at);
  const top = record.readUInt16LE(at + 14);
  return Number(`${top >> 15 ? '-' : ''}${digits}e${((top >> 1) & 0x3fff) - DECIMAL_BIAS}`);
}
