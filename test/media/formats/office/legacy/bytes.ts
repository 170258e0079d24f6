import CFB from 'cfb';

export const words = (...values: number[]) => Buffer.from(Uint16Array.from(values).buffer);
export const longs = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);
export const wide = (text: string) => Buffer.from(text, 'utf16le');
export const join = (...parts: Buffer[]) => Buffer.concat(parts);

export function compoundFile(streams: Record<string, Buffer>): Buffer {
  const file = CFB.utils.cfb_new();
  for (const [name, data] of Object.entries(streams)) CFB.utils.cfb_add(file, name, data);
  return CFB.write(file, { type: 'buffer' });
}

/** The records of PowerPoint and of drawings. */
export const atom = (type: number, body: Buffer, instance = 0, version = 0) =>
  join(words((instance << 4) | version, type), longs(body.length), body);
export const container = (type: number, children: Buffer[], instance = 0) =>
  atom(type, join(...children), instance, 15);
export const shapeOptions = (code: number, value: number, type = 0xf00b) =>
  atom(type, join(words(code), longs(value)), 1);
export const storedPng = (png: Buffer) =>
  atom(0xf007, join(Buffer.alloc(36), atom(0xf01e, join(Buffer.alloc(17), png), 0x6e0)));
