import { corrupt, hasText, type Reader, truncated, WINDOW_BYTES } from '../../reader.js';
import { type ImageFacts, type ImageTraits, imageFacts } from '../facts.js';

const [EXTENSION, FRAME, TRAILER] = [0x21, 0x2c, 0x3b];
const [GRAPHIC_CONTROL, COMMENT, APPLICATION] = [0xf9, 0xfe, 0xff];

const paletteBytes = (flags: number): number => (flags & 0x80 ? 3 << ((flags & 7) + 1) : 0);

/** A GIF has no index, so it is followed as far as its second frame, or to its end if that looks cut off. */
export async function inspectGif(reader: Reader): Promise<ImageFacts> {
  const header = await reader.exactly(0, 13);
  const traits: ImageTraits = { width: header.readUInt16LE(6), height: header.readUInt16LE(8) };
  let frames = 0;
  for (let at = 13 + paletteBytes(header.readUInt8(10)); at !== reader.size; ) {
    const block = await reader.upTo(at, 14);
    if (block.length === 0) throw truncated('GIF');
    if (block[0] === TRAILER) break;
    if (block[0] === FRAME) {
      if (++frames === 2 && hasText(await reader.tail(2), 0, '\0;')) break;
      if (block.length < 10) throw truncated('GIF');
      at = await skipData(reader, at + 11 + paletteBytes(block.readUInt8(9)));
    } else if (block[0] === EXTENSION) {
      traits.alpha ||= block[1] === GRAPHIC_CONTROL && ((block[3] ?? 0) & 1) === 1;
      traits.metadata ||= block[1] === COMMENT || (block[1] === APPLICATION && hasText(block, 3, 'XMP Data'));
      at = await skipData(reader, at + 2);
    } else if (block[0] === 0) at++;
    else throw corrupt('GIF', 'a block is of no known kind');
  }
  if (frames === 0) throw corrupt('GIF', 'it holds no picture');
  return imageFacts(reader, 'image/gif', { ...traits, animated: frames > 1 });
}

/** Data comes in pieces that each start with their length, and ends with an empty one. */
async function skipData(reader: Reader, start: number): Promise<number> {
  for (let offset = start; offset < reader.size; ) {
    const bytes = await reader.upTo(offset, WINDOW_BYTES / 2);
    let at = 0;
    for (; at < bytes.length; at += bytes.readUInt8(at) + 1) if (bytes[at] === 0) return offset + at + 1;
    offset += at;
  }
  throw truncated('GIF');
}
