import { GatewayError } from '../../../core/errors.js';
import type { Converted } from '../../run/piece.js';
import { extensionIn } from '../file-types.js';
import { corrupt, hasText } from '../reader.js';
import { readArchive } from './convert/archive.js';
import { type Content, noteOf, type Source } from './convert/content.js';
import { placePictures } from './convert/pictures.js';
import { checkAgainstInventory } from './inventory/check.js';
import type { OfficeRecipe } from './recipes.js';
import { OFFICE_TYPES } from './types.js';

export async function officeToMarkdown(input: Buffer, recipe: OfficeRecipe): Promise<Converted> {
  const extension = extensionIn(OFFICE_TYPES, recipe.facts.mime);
  const format = extension.toUpperCase();
  const content = await readContent(input, extension, recipe).catch((error: unknown) => {
    throw refusal(error, format);
  });
  const { pieces, steps } = await placePictures(content.blocks, content.assets, recipe.pictures);
  // A slide or a sheet that was asked for may well be blank.
  const mayBeBlank = recipe.facts.hasEmbeddedFiles || recipe.pages;
  if (!content.hasText && !mayBeBlank && !pieces.some(({ type }) => type === 'file')) {
    throw nothingToSend(format, content, recipe);
  }
  return {
    pieces,
    steps: [{ action: 'markdown', reason: `the ${format} file became Markdown` }, ...content.steps, ...steps],
  };
}

async function readContent(input: Buffer, extension: string, recipe: OfficeRecipe): Promise<Content> {
  const archive = hasText(input, 0, 'PK') ? await readArchive(input) : undefined;
  const source = { input, extension, archive, recipe };
  const content = checkAgainstInventory(await readWithItsFamily(source), source);
  if (!recipe.facts.hasMacros || content.steps.some(({ action }) => action === 'macros')) return content;
  const reason = 'the file holds macros, which are not run and not included';
  return {
    ...content,
    blocks: [...content.blocks, noteOf(reason)],
    steps: [...content.steps, { action: 'macros', reason }],
  };
}

async function readWithItsFamily(source: Source): Promise<Content> {
  const { extension } = source;
  if (['docx', 'odt', 'epub'].includes(extension)) return (await import('./word/read.js')).readWordProcessing(source);
  if (['pptx', 'odp'].includes(extension)) return (await import('./slides/read.js')).readDeck(source);
  if (['doc', 'rtf', 'ppt'].includes(extension)) return (await import('./legacy/read.js')).readLegacy(source);
  return (await import('./sheet/read.js')).readWorkbook(source);
}

/** A parser's own message may quote the file, so it is not passed on. */
function refusal(error: unknown, format: string): unknown {
  if (error instanceof GatewayError || Object(error).code === 'ERR_MODULE_NOT_FOUND') return error;
  return corrupt(format, 'its contents cannot be read');
}

function nothingToSend(format: string, { assets }: Content, { pictures }: OfficeRecipe): GatewayError {
  if (assets.length === 0)
    return new GatewayError(
      'invalid_media',
      `The ${format} file holds no text and no pictures. Check that it is the right file.`,
    );
  const rest = pictures
    ? 'none of its pictures can be included. Send it as a PDF'
    : 'the model cannot see its pictures. Use a model that can';
  return new GatewayError('unsupported_media', `The ${format} file holds no text, and ${rest}.`);
}
