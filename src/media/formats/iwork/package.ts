import { GatewayError } from '../../../core/errors.js';
import { type Entry, readDirectory, unpack } from '../office/inspect/zip.js';
import type { Reader } from '../reader.js';

/** The part that holds the content, and one that only iWork puts beside it: `index.xml` alone could be anybody's. */
const INDEX = /^([^/]+\/)?(Index\/Document\.iwa|Index\.zip|index\.(?:xml|apxl)(?:\.gz)?)$/;
const OWN_PART =
  /^(Index\/.*\.iwa$|index\.apxl|Metadata\/DocumentIdentifier$|buildVersionHistory\.plist$|QuickLook\/|\.iwp)/;
const FINDER_FILE = /^__MACOSX\/|(^|\/)\.DS_Store$/;
const PASSWORD_PARTS = ['.iwpv2', '.iwph'];

/** The files of a document, by their paths inside it. A package that was zipped has them all in one folder. */
export class IworkPackage {
  private constructor(
    private readonly reader: Reader,
    readonly entries: Map<string, Entry>,
    readonly index: string,
  ) {}

  /** Undefined for any other ZIP file. */
  static async open(reader: Reader): Promise<IworkPackage | undefined> {
    const all = (await readDirectory(reader).catch(unlessDamaged)).filter(({ name }) => !FINDER_FILE.test(name));
    const matches = all.map(({ name }) => INDEX.exec(name)).filter((match) => match !== null);
    const [, folder = '', index] = matches.find((match) => !match[1]) ?? matches[0] ?? [];
    if (!index || !all.every(({ name }) => name.startsWith(folder))) return undefined;
    const entries = new Map(
      all.map((entry) => [Buffer.from(entry.name.slice(folder.length), 'latin1').toString(), entry]),
    );
    if (![...entries.keys()].some((name) => OWN_PART.test(name))) return undefined;
    if (PASSWORD_PARTS.some((name) => entries.has(name)) || entries.get(index)?.encrypted) throw locked();
    return new IworkPackage(reader, entries, index);
  }

  async read(name: string): Promise<Buffer | undefined> {
    const entry = this.entries.get(name);
    return entry && unpack(this.reader, entry);
  }
}

/** The archive format saves what it can of a damaged ZIP. */
function unlessDamaged(error: unknown): Entry[] {
  if (error instanceof GatewayError && error.code === 'invalid_media') return [];
  throw error;
}

function locked(): GatewayError {
  const message =
    'The Pages, Numbers or Keynote file is locked with a password. Remove it with File > Change Password, or export the file as a PDF.';
  return new GatewayError('invalid_media', message);
}
