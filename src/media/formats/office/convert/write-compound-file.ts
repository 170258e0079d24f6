import CFB from 'cfb';

const SECTOR_BYTES = 512;
const MINI_SECTOR_BYTES = 64;
const FREE = 0xff;

/** cfb pads its two sector tables with end-of-chain marks, which strict readers reject. The format asks for "free". */
export function writeCompoundFile(container: CFB.CFB$Container): Buffer {
  const file: Buffer = CFB.write(container, { type: 'buffer' });
  const sectorNamedAt = (field: number): number => (file.readUInt32LE(field) + 1) * SECTOR_BYTES;
  const freeTail = (start: number, sectors: number, used: number): void => {
    if (sectors > 0) file.fill(FREE, start + used * 4, start + sectors * SECTOR_BYTES);
  };
  freeTail(sectorNamedAt(76), file.readUInt32LE(44), file.length / SECTOR_BYTES - 1);
  freeTail(sectorNamedAt(60), file.readUInt32LE(64), file.readUInt32LE(sectorNamedAt(48) + 120) / MINI_SECTOR_BYTES);
  return file;
}
