import { createHash } from 'node:crypto';
import type { Step } from '../../../../core/media.js';
import type { PictureBudget } from '../../../capacity/picture-budget.js';
import type { Converted, FilePiece, Piece } from '../../../run/piece.js';
import { PICTURE_MARK, pictureMark } from './picture-mark.js';

const MAX_DECORATION_SIDE = 32;
const MAX_RULE_THICKNESS = 4;
const OMISSIONS = {
  blind: 'the model cannot see pictures',
  full: 'there is no room for more pictures',
  undecodable: 'its format cannot be decoded',
  decoration: 'it is a tiny decoration',
};

type Omission = keyof typeof OMISSIONS;
type Outcome = { number: number; piece: FilePiece } | Omission;

/** Turns the marks in Markdown blocks into labels, and puts each picture after the block that first shows it. */
export async function placePictures(blocks: string[], assets: Buffer[], budget?: PictureBudget): Promise<Converted> {
  const keys = assets.map((data) => createHash('sha256').update(data).digest('hex'));
  const placed = new Set(blocks.flatMap(idsIn));
  const unplaced = assets.flatMap((_, id) => (placed.has(id) ? [] : [pictureMark(id)]));
  const outcomes = new Map<string | undefined, Outcome>();
  const pieces: Piece[] = [];
  let sent = 0;
  for (const block of [...blocks, ...unplaced]) {
    const files: FilePiece[] = [];
    for (const id of idsIn(block)) {
      if (outcomes.has(keys[id])) continue;
      const piece = await prepare(assets[id], budget, sent);
      outcomes.set(keys[id], typeof piece === 'string' ? piece : { number: ++sent, piece });
      if (typeof piece !== 'string') files.push(piece);
    }
    const text = block.replace(PICTURE_MARK, (_, id: string, alt: string) =>
      label(outcomes.get(keys[Number(id)]), alt),
    );
    const last = pieces.at(-1);
    if (text && last?.type === 'text') last.text += `\n\n${text}`;
    else if (text) pieces.push({ type: 'text', text });
    pieces.push(...files);
  }
  return { pieces, steps: report([...outcomes.values()], sent) };
}

const idsIn = (block: string): number[] => Array.from(block.matchAll(PICTURE_MARK), ([, id]) => Number(id));

async function prepare(
  data: Buffer | undefined,
  budget: PictureBudget | undefined,
  sent: number,
): Promise<FilePiece | Omission> {
  if (!budget) return 'blind';
  if (sent >= budget.maxCount) return 'full';
  if (!data) return 'undecodable';
  const [{ default: sharp }, { fitPicture }] = await Promise.all([
    import('sharp'),
    import('../../image/convert/fit-picture.js'),
  ]);
  try {
    const { width, height, format } = await sharp(data).metadata();
    if (Math.max(width, height) <= MAX_DECORATION_SIDE || Math.min(width, height) <= MAX_RULE_THICKNESS)
      return 'decoration';
    return await fitPicture(data, budget.limits, format === 'jpeg' ? 'photo' : 'graphic');
  } catch {
    return 'undecodable';
  }
}

function label(outcome: Outcome | undefined, alt: string): string {
  const description = alt && `: ${alt}`;
  if (typeof outcome === 'object') return `[Picture ${outcome.number}${description}]`;
  if (outcome === 'decoration') return `[Icon${description}]`;
  return `[Picture or object not included, as ${OMISSIONS[outcome ?? 'undecodable']}${description}]`;
}

function report(outcomes: Outcome[], sent: number): Step[] {
  const steps = Object.entries(OMISSIONS).flatMap(([omission, why]) => {
    const count = outcomes.filter((outcome) => outcome === omission).length;
    return count > 0
      ? [{ action: 'omit', reason: `left out ${count} of ${outcomes.length} embedded pictures or objects: ${why}` }]
      : [];
  });
  return sent > 0
    ? [{ action: 'pictures', reason: `included ${sent} of ${outcomes.length} embedded pictures` }, ...steps]
    : steps;
}
