import { BytesPayload } from '../../../../core/payload.js';
import { hasText, Reader } from '../../reader.js';
import { decode } from '../../text/decode.js';
import { type Archive, readArchive } from '../convert/archive.js';
import type { Content, Source } from '../convert/content.js';
import { COMPOUND_FILE_SIGNATURE, isEncryptedPackageOrWorkbook } from '../inspect/compound-file.js';
import { checkAgainstInventory } from '../inventory/check.js';
import { Workbook } from './workbook.js';
import { workbookToMarkdown } from './workbook-markdown.js';

export async function readWorkbook(source: Source): Promise<Content> {
  const { input, archive, recipe } = source;
  const workbook = new Workbook(recipe.pages);
  const { encoding } = recipe.facts;
  if (encoding) {
    const xml = encoding === 'utf-8' ? input : Buffer.from(await decode(input, encoding));
    (await import('./excel-xml.js')).readExcelXml(xml.subarray(xml.indexOf('<')), workbook);
  } else if (archive) await readPackage(archive, workbook);
  else {
    const isEncrypted =
      hasText(input, 0, COMPOUND_FILE_SIGNATURE) &&
      (await isEncryptedPackageOrWorkbook(new Reader(new BytesPayload(input), 'Excel', input)));
    const plain = isEncrypted ? await (await import('./decrypt.js')).decrypt(input) : input;
    if (hasText(plain, 0, 'PK')) return readDecrypted({ ...source, input: plain }, workbook);
    (await import('./xls/read.js')).readXls(plain, workbook);
  }
  return workbookToMarkdown(workbook, recipe);
}

/** What checks and unpacks other packages sees only the encrypted bytes of this one. */
async function readDecrypted(source: Source, workbook: Workbook): Promise<Content> {
  const archive = await readArchive(source.input);
  await readPackage(archive, workbook);
  if (await (await import('./decrypt.js')).embedsFiles(source.input)) {
    workbook.omissions.add('the files that are embedded in an encrypted workbook are not included');
  }
  return checkAgainstInventory(workbookToMarkdown(workbook, source.recipe), { ...source, archive });
}

async function readPackage(archive: Archive, workbook: Workbook): Promise<void> {
  const main = [...archive.keys()].find((name) => /^xl\/workbook\d*\.(xml|bin)$/i.test(name));
  if (!main) (await import('./ods/read.js')).readOds(archive, workbook);
  else if (/\.bin$/i.test(main)) (await import('./xlsb/read.js')).readXlsb(archive, main, workbook);
  else (await import('./xlsx/read.js')).readXlsx(archive, main, workbook);
}
