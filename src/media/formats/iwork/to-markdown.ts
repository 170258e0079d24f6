import { GatewayError } from '../../../core/errors.js';
import type { PageSelection } from '../../../core/page-selection.js';
import type { PictureBudget } from '../../capacity/picture-budget.js';
import type { Converted, FilePiece, Piece } from '../../run/piece.js';
import { fitPicture } from '../image/convert/fit-picture.js';
import { parseXml } from '../markup/xml-tree.js';
import { corrupt } from '../reader.js';
import { blocks, Findings } from './content.js';
import { readIwa } from './iwa/read.js';
import { isXml, openPackage, readObjects, readXml } from './open.js';
import type { IworkPackage } from './package.js';
import { readIworkXml } from './xml/read.js';

export interface IworkRecipe {
  pages?: PageSelection;
  pictures?: PictureBudget;
}

const PREVIEWS = ['preview.jpg', 'QuickLook/Thumbnail.jpg', 'preview-web.jpg'];
const RASTER = /\.(png|jpe?g|gif|tiff?|webp)$/i;

/** Runs in a converter process. */
export async function iworkToMarkdown(input: Buffer, { pages, pictures }: IworkRecipe): Promise<Converted> {
  const files = await openPackage(input);
  const findings = new Findings();
  let text: string;
  try {
    text = isXml(files)
      ? readIworkXml(parseXml(await readXml(files)), pages, findings)
      : readIwa(await readObjects(files), pages, findings);
  } catch (error) {
    if (error instanceof GatewayError && error.code !== 'invalid_media') throw error;
    const preview = await previewOf(files, pictures, 'its content cannot be read');
    if (preview) return preview;
    throw corrupt('iWork', 'its content cannot be read');
  }
  const preview = text.trim() ? undefined : await previewOf(files, pictures, 'no text was found in it');
  if (preview) return preview;

  const shown: Piece[] = [];
  let count = 0;
  for (const { paths, number } of findings.pictures.values()) {
    const piece = pictures && count < pictures.maxCount && (await pictureAt(files, paths, pictures));
    if (!piece) continue;
    shown.push({ type: 'text', text: `[Picture ${number}:]` }, piece);
    count++;
  }
  findings.omit('Pictures', findings.pictures.size - count);
  findings.finish();
  return {
    pieces: [{ type: 'text', text: blocks([text || '[The document is empty.]', findings.notes.join('\n')]) }, ...shown],
    steps: [
      { action: 'markdown', reason: 'its text and tables as Markdown' },
      ...(count > 0
        ? [{ action: 'pictures', reason: `${count} of its ${findings.pictures.size} pictures follow the text` }]
        : []),
      ...findings.steps,
    ],
  };
}

/** Undefined for one that is absent, damaged, or of a kind that is not drawn here, such as a PDF. */
async function pictureAt(
  files: IworkPackage,
  paths: string[],
  { limits }: PictureBudget,
): Promise<FilePiece | undefined> {
  const path = paths.find((each) => RASTER.test(each) && files.entries.has(each));
  if (!path) return undefined;
  try {
    return await fitPicture((await files.read(path)) as Buffer, limits, /\.jpe?g$/i.test(path) ? 'photo' : 'graphic');
  } catch (error) {
    if (error instanceof GatewayError) return undefined;
    throw error;
  }
}

async function previewOf(
  files: IworkPackage,
  pictures: PictureBudget | undefined,
  why: string,
): Promise<Converted | undefined> {
  const piece = pictures && (await pictureAt(files, PREVIEWS, pictures));
  if (!piece) return undefined;
  const what = 'only the stored preview of its first page';
  return {
    pieces: [{ type: 'text', text: `[The document is not included, since ${why}. This is ${what}.]` }, piece],
    steps: [{ action: 'omit', reason: `${what} is sent, since ${why}; export it as a PDF to send it all` }],
  };
}
