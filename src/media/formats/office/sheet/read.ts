import { BytesPayload } from '../../../../core/payload.js';
import { hasText, Reader } from '../../reader.js';
import { decode } from '../../text/decode.js';
import { type Archive, readArchive } from '../convert/archive.js';
import type { Content, Source } from '../convert/content.js';
import { COMPOUND_FILE_SIGNATURE, isEncryptedPackageOrWorkbook } from '../inspect/compound-file.js';
import { Workbook } from './workbook.js';
import { workbookToMarkdown } from './workbook-markdown.js';

export async function readWorkbook({ input, archive, recipe }: Source): Promise<Content> {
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
    if (hasText(plain, 0, 'PK')) await readPackage(await readArchive(plain), workbook);
    else (await import('./xls/read.js')).readXls(plain, workbook);
  }
  return workbookToMarkdown(workbook, recipe);
}

async function readPackage(archive: Archive, workbook: Workbook): Promise<void> {
  const main = [...archive.keys()].find((name) => /^xl\/workbook\d*\.(xml|bin)$/i.test(name));
  if (!main) (await import('./ods/read.js')).readOds(archive, workbook);
  else if (/\.bin$/i.test(main)) (await import('./xlsb/read.js')).readXlsb(archive, main, workbook);
  else (await import('./xlsx/read.js')).readXlsx(archive, main, workbook);
}
