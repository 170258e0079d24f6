import { longSide } from '../../../capacity/image-size.js';
import { scaled } from '../../../capacity/image-tokens.js';
import type { Converted } from '../../../run/piece.js';
import { draw, encodedPicture, type Picture, rawPicture } from '../convert/pixels.js';
import { type EngineOptions, openRecogniser, type Recogniser } from './engines.js';
import { layOut, proseShareOf } from './layout.js';
import { encodePage, type Page, preparePage } from './page.js';
import { hasWords, isLegible, type Line, scoreOf, sureShareOf } from './words.js';

/** With this share read surely, the page is the right way up. Upside down, a few words still read well. */
const UPRIGHT_SHARE = 0.65;
/** Another turn than the likeliest must read this much better, since "96" upside down reads as well. */
const TURN_MARGIN = 1.3;
const DOUBTFUL_SHARE = 0.6;
const MOSTLY_PROSE = 0.6;
const SMALL_SIDE = 200;
const NO_WORDS: Converted = { pieces: [], steps: [] };

/** Runs in a converter process. A picture with no words gives no pieces. */
export async function recognise(input: Buffer, options: EngineOptions): Promise<Converted> {
  const picture = await encodedPicture(input);
  const page = await preparePage(picture);
  if (!page) return NO_WORDS;
  const recogniser = await openRecogniser(options, () => encodePage(page.whole, 0));
  let lines = await readPage(page, recogniser);
  if (!hasWords(lines)) lines = await readLargeLetters(picture, recogniser);
  if (!hasWords(lines)) return NO_WORDS;

  const legible = lines.filter(isLegible);
  const texts = ['[Text read by OCR from a picture that is not shown. It may have mistakes:]', layOut(legible)];
  const engine = `${options.engine.name} (${recogniser.languages.join(', ')})`;
  const steps = [{ action: 'ocr', reason: `only the words in a picture are sent, as read by ${engine}` }];
  if (legible.length < lines.length || sureShareOf(lines) < DOUBTFUL_SHARE) {
    texts.push('[Some of the picture could not be read.]');
    steps.push({ action: 'omit', reason: 'OCR could not read some of a picture; a vision model may' });
  }
  return { pieces: [{ type: 'text', text: texts.join('\n') }], steps };
}

async function readPage(page: Page, recogniser: Recogniser): Promise<Line[]> {
  // Read in rows, texture takes a minute. The search for blocks sets it aside.
  if (page.isTexture) return recogniser.read(await encodePage(page.whole, 0), 'blocks');
  const { turn, lines } = await findTurn(page, recogniser);
  const image = await encodePage(page.whole, turn);
  const inBlocks = await recogniser.read(image, 'blocks');
  if (proseShareOf(inBlocks) >= MOSTLY_PROSE || !(hasWords(lines) || hasWords(inBlocks))) return inBlocks;
  // In looking for blocks the engine drops lone figures, as in a table or on a receipt.
  const inRows = page.sample === page.whole ? lines : await recogniser.read(image, 'rows');
  return hasWords(inRows) && (scoreOf(inRows) >= scoreOf(inBlocks) || !hasWords(inBlocks)) ? inRows : inBlocks;
}

/** The broad strokes of a sign or a logo pass for background, until the picture is made small. */
async function readLargeLetters(picture: Picture, recogniser: Recogniser): Promise<Line[]> {
  const small = await draw(picture, scaled(picture, SMALL_SIDE / longSide(picture)));
  const page = await preparePage(rawPicture(small));
  return page ? recogniser.read(await encodePage(page.whole, 0), page.isTexture ? 'blocks' : 'rows') : [];
}

/** Reads the sample each way round until one is clearly right. */
async function findTurn({ sample, turns }: Page, recogniser: Recogniser): Promise<{ turn: number; lines: Line[] }> {
  let best = { turn: 0, lines: [] as Line[], score: -1 };
  for (const turn of turns) {
    const lines = await recogniser.read(await encodePage(sample, turn), 'rows');
    const score = hasWords(lines) ? scoreOf(lines) : 0;
    if (score > best.score * TURN_MARGIN && (score > 0 || turn === 0)) best = { turn, lines, score };
    if (score > 0 && sureShareOf(lines) >= UPRIGHT_SHARE) break;
  }
  return best;
}
