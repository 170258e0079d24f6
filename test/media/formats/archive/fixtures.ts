import { crc32, deflateRawSync } from 'node:zlib';

/** Made by 7-Zip: "b.txt" holds "beta", and "文/täst.txt" holds "alpha". */
export const SEVEN_ZIP = Buffer.from(
  'N3q8ryccAATOt7hPawAAAAAAAAAgAAAAAAAAACLSj48BAApiZXRhCmFscGhhCgAAAIEzB64Pzt0HYQkqrtOqhSYoGKffAS9PtIBe8M6h2kJl07IwrJjkJvnGUEs431lLUj95MHChniOcHkmO+Am5gDpK60Eh6uD55fQSrVecIYWL/5V3iGu/jAAAABcGDwEJXAAHCwEAASMDAQEFXQAQAAAMagoB9bSsVwAA',
  'base64',
);
export const LOCKED_SEVEN_ZIP = Buffer.from(
  'N3q8ryccAATnbvnccAAAAAAAAAAuAAAAAAAAAHxdhrh873a7d6zCKXC2Qyzn7oMTrAodChtdgufVTk5bvPekFIiqgUQPU9+MKLVUIXTzQYFpX8pqrehlSX6GgIYyuju7KpIxbmBimEYxv9oqZ4KxjCasmXtMtTrkYzLEyev2lQFQmv2V1WOHEctcr4XGvbCRFwYQAQlgAAcLAQABJAbxBwESUw+zSI+63oi8oF56vipEnpCvDFYKAaxH/b4AAA==',
  'base64',
);
/** Made by each program. Two streams: "first half, " and "second half". */
export const COMPRESSED = {
  xz: Buffer.from(
    '/Td6WFoAAATm1rRGAgAhARYAAAB0L+WjAQALZmlyc3QgaGFsZiwgALGSC37jE1L7AAEkDKYY2NgftvN9AQAAAAAEWVr9N3pYWgAABObWtEYCACEBFgAAAHQv5aMBAApzZWNvbmQgaGFsZgAAsZSieJOcNr4AASMLwhv9CR+2830BAAAAAARZWg==',
    'base64',
  ),
  bz2: Buffer.from(
    'QlpoOTFBWSZTWdkwldUAAAKRgEAEIWQcACAAIgMmmhADCmCjGaufi7kinChIbJhK6oBCWmg5MUFZJlNZCSywGwAABRGAQAAvRYgAIAAiANGQgGmmihnIjUV4u5IpwoSASWWA2A==',
    'base64',
  ),
  zst: Buffer.from('KLUv/QRYYQAAZmlyc3QgaGFsZiwgWKPfxii1L/0EWFkAAHNlY29uZCBoYWxm3LVVrw==', 'base64'),
};

/** Little-endian numbers, each with its length in bytes. */
export const numbers = (...fields: [value: number, bytes: number][]) =>
  Buffer.concat(
    fields.map(([value, bytes]) => {
      const field = Buffer.alloc(8);
      field.writeBigUInt64LE(BigInt(value));
      return field.subarray(0, bytes);
    }),
  );
export const u16 = (...values: number[]) => numbers(...values.map((value): [number, number] => [value, 2]));
export const u32 = (...values: number[]) => numbers(...values.map((value): [number, number] => [value, 4]));
const u64 = (...values: number[]) => numbers(...values.map((value): [number, number] => [value, 8]));
export const join = (...pieces: (string | Buffer)[]) => Buffer.concat(pieces.map((piece) => Buffer.from(piece)));

export interface ZipItem {
  name: string | Buffer;
  data: string | Buffer;
  flags?: number;
  method?: number;
  /** What the headers state, if not the truth. */
  crc?: number;
  size?: number;
  offset?: number;
  extra?: Buffer;
}

export function zip(items: ZipItem[], { zip64 = false } = {}) {
  const [body, directory]: Buffer[][] = [[], []];
  let length = 0;
  for (const item of items) {
    const [name, data] = [Buffer.from(item.name), Buffer.from(item.data)];
    const { flags = 0, method = 8, crc = crc32(data), size = data.length, offset = length } = item;
    const packed = method === 8 ? deflateRawSync(data) : data;
    const sizes = u32(crc, packed.length, size);
    const isStreamed = flags & 8;
    const local = join(
      'PK\x03\x04',
      u16(20, flags, method, 0, 0),
      isStreamed ? u32(0, 0, 0) : sizes,
      u16(name.length, 0),
      name,
      packed,
      isStreamed ? join('PK\x07\x08', sizes) : '',
    );
    const extra = zip64 ? join(u16(1, 24), u64(size, packed.length, offset)) : (item.extra ?? Buffer.alloc(0));
    directory.push(
      join(
        'PK\x01\x02',
        u16(20, 20, flags, method, 0, 0),
        zip64 ? u32(crc, 0xffffffff, 0xffffffff) : sizes,
        u16(name.length, extra.length, 0, 0, 0),
        u32(0, zip64 ? 0xffffffff : offset),
        name,
        extra,
      ),
    );
    body.push(local);
    length += local.length;
  }
  const [count, size] = [items.length, Buffer.concat(directory).length];
  const wideEnd = join(
    'PK\x06\x06',
    u64(44),
    u16(45, 45),
    u32(0, 0),
    u64(count, count, size, length),
    'PK\x06\x07',
    u32(0),
    u64(length + size),
    u32(1),
  );
  const end = join(
    'PK\x05\x06',
    u16(0, 0, count, count),
    zip64 ? u32(0xffffffff, 0xffffffff) : u32(size, length),
    u16(0),
  );
  return Buffer.concat([...body, ...directory, ...(zip64 ? [wideEnd] : []), end]);
}

export const zipOf = (files: Record<string, string | Buffer>) =>
  zip(Object.entries(files).map(([name, data]) => ({ name, data })));

export function tarEntry(
  name: string,
  content: string | Buffer = '',
  { type = '0', link = '', prefix = '', magic = 'ustar\x0000' } = {},
) {
  const data = Buffer.from(content);
  const header = Buffer.alloc(512);
  header.write(name);
  header.write(data.length.toString(8).padStart(11, '0'), 124);
  header.write(`        ${type}${link}`, 148);
  header.write(magic, 257);
  header.write(prefix, 345);
  header.write(
    `${header
      .reduce((sum, byte) => sum + byte, 0)
      .toString(8)
      .padStart(6, '0')}\0`,
    148,
  );
  return join(header, data, Buffer.alloc(-data.length & 511));
}

export const tar = (...entries: Buffer[]) => join(...entries, Buffer.alloc(1024));
