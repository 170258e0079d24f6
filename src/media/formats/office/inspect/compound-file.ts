import { GatewayError } from '../../../../core/errors.js';
import { corrupt, type Reader } from '../../reader.js';
import type { OfficeFacts } from '../facts.js';

export const COMPOUND_FILE_SIGNATURE = '\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1';
const ENTRY_BYTES = 128;
const TABLE_SECTORS_IN_HEADER = 109;
/** Sector numbers from here on mark the end of a chain. */
const NO_SECTOR = 0xfffffffa;
const MAX_CHAIN = 4096;
const MINI_SECTOR_BYTES = 64;
const MINI_STREAM_CUTOFF = 4096;
const WORD_ENCRYPTED = 0x0100;
const EXCEL_FILEPASS = 0x2f;
const POWERPOINT_ENCRYPTED = 0xf3d1c4df;

export const lockedDocument = (): GatewayError =>
  new GatewayError('invalid_media', 'The document is locked with a password. Send an unlocked copy.');

/** Word, Excel and PowerPoint 97-2003. A newer document with a password is wrapped in the same container. */
export async function inspectCompoundFile(reader: Reader): Promise<OfficeFacts | undefined> {
  const file = new CompoundFile(reader, await reader.exactly(0, 512));
  const streams = await file.topLevelStreams();
  const office = (mime: string, locked: boolean): OfficeFacts => {
    if (locked) throw lockedDocument();
    return { kind: 'office', mime, bytes: reader.size };
  };
  if (await mayHaveDefaultPassword(streams)) return undefined;

  const word = await streams.get('worddocument')?.();
  if (word) return office('application/msword', (word.readUInt16LE(10) & WORD_ENCRYPTED) !== 0);
  if (streams.has('workbook') || streams.has('book')) return office('application/vnd.ms-excel', false);
  if (streams.has('powerpoint document')) {
    const user = await streams.get('current user')?.();
    return office('application/vnd.ms-powerpoint', user?.readUInt32LE(12) === POWERPOINT_ENCRYPTED);
  }
  return undefined;
}

/** Such a file is left to a detector that can try Excel's default password on it. */
export async function isEncryptedPackageOrWorkbook(reader: Reader): Promise<boolean> {
  return mayHaveDefaultPassword(await new CompoundFile(reader, await reader.exactly(0, 512)).topLevelStreams());
}

async function mayHaveDefaultPassword(streams: Map<string, () => Promise<Buffer>>): Promise<boolean> {
  const book = await (streams.get('workbook') ?? streams.get('book'))?.();
  return streams.has('encryptedpackage') || (book !== undefined && hasRecord(book, EXCEL_FILEPASS));
}

function hasRecord(book: Buffer, type: number): boolean {
  for (let at = 0; at + 4 <= book.length; at += 4 + book.readUInt16LE(at + 2)) {
    if (book.readUInt16LE(at) === type) return true;
  }
  return false;
}

/** A small file system: sectors chained by a table, and a directory that is a tree. */
class CompoundFile {
  private readonly sectorBytes: number;

  constructor(
    private readonly reader: Reader,
    private readonly header: Buffer,
  ) {
    this.sectorBytes = 2 ** header.readUInt16LE(30);
    if (this.sectorBytes !== 512 && this.sectorBytes !== 4096) throw corrupt(reader.format, 'its header is damaged');
  }

  /** By lower-case name, a way to read the first bytes of each. Those of embedded documents are left out. */
  async topLevelStreams(): Promise<Map<string, () => Promise<Buffer>>> {
    const sectors: Buffer[] = [];
    for (const sector of await this.chain(this.header.readUInt32LE(48), MAX_CHAIN)) {
      sectors.push(await this.read(sector, 0, this.sectorBytes));
    }
    const directory = Buffer.concat(sectors);
    const streams = new Map<string, () => Promise<Buffer>>();
    const ids = new Set([directory.readUInt32LE(76)]);
    for (const id of ids) {
      if (id >= NO_SECTOR) continue;
      const entry = directory.subarray(id * ENTRY_BYTES, (id + 1) * ENTRY_BYTES);
      const name = entry.toString('utf16le', 0, entry.readUInt16LE(64) - 2).toLowerCase();
      streams.set(name, () => this.lead(entry, directory.readUInt32LE(116)));
      ids.add(entry.readUInt32LE(68)).add(entry.readUInt32LE(72));
    }
    return streams;
  }

  /** Small streams are packed together into one, which starts at `miniStream`. */
  private async lead(entry: Buffer, miniStream: number): Promise<Buffer> {
    const start = entry.readUInt32LE(116);
    if (entry.readUInt32LE(120) >= MINI_STREAM_CUTOFF) return this.read(start, 0, MINI_SECTOR_BYTES);
    const offset = start * MINI_SECTOR_BYTES;
    const sectors = await this.chain(miniStream, Math.min(Math.floor(offset / this.sectorBytes) + 1, MAX_CHAIN));
    return this.read(sectors.at(-1) ?? NO_SECTOR, offset % this.sectorBytes, MINI_SECTOR_BYTES);
  }

  private async chain(first: number, most: number): Promise<number[]> {
    const perSector = this.sectorBytes / 4;
    const sectors = new Set<number>();
    for (let sector = first; sector < NO_SECTOR && sectors.size < most && !sectors.has(sector); ) {
      sectors.add(sector);
      sector = await this.word(await this.tableSector(Math.floor(sector / perSector)), sector % perSector);
    }
    return [...sectors];
  }

  private async tableSector(index: number): Promise<number> {
    if (index < TABLE_SECTORS_IN_HEADER) return this.header.readUInt32LE(76 + index * 4);
    const perList = this.sectorBytes / 4 - 1;
    let list = this.header.readUInt32LE(68);
    let rest = index - TABLE_SECTORS_IN_HEADER;
    for (; rest >= perList; rest -= perList) list = await this.word(list, perList);
    return this.word(list, rest);
  }

  private async word(sector: number, index: number): Promise<number> {
    return (await this.read(sector, index * 4, 4)).readUInt32LE(0);
  }

  private read(sector: number, offset: number, length: number): Promise<Buffer> {
    return this.reader.exactly((sector + 1) * this.sectorBytes + offset, length);
  }
}
