import { mapConcurrently } from '../../core/concurrency.js';
import type { MemoryLease } from '../../core/memory-lease.js';
import { kindOfMime } from '../../core/mime.js';
import type { Payload } from '../../core/payload.js';
import type { ImageFacts } from '../formats/facts.js';
import { stripMetadata } from '../formats/image/strip.js';
import type { Task, Work } from '../formats/part-plan.js';
import { decodeText } from '../formats/text/inspect.js';
import type { InspectedFile } from '../inspect/inspected-file.js';
import { clipSeconds } from '../plan/tokens.js';
import type { ConversionRequest } from '../run/converters.js';
import type { Converted } from '../run/piece.js';
import { addSteps, because, type FittedAttachment, type OutgoingPiece, toOutgoing } from './fitted-attachment.js';

const PARALLEL_DESCRIPTIONS = 4;
const TOKENS_PER_SPOKEN_SECOND = 4;
const TOKENS_PER_DESCRIPTION = 400;

export interface TaskContext {
  convert(request: ConversionRequest): Promise<Converted & { cache: FittedAttachment['cache'] }>;
  memory: MemoryLease;
  /** Whether the model needs its pictures put into words. */
  describes: boolean;
  /** Steps that would call a provider are listed, and not run. */
  isDryRun: boolean;
}

type Result = Pick<FittedAttachment, 'pieces' | 'steps' | 'cache'>;

/** Carries out the plan for one part. */
export async function perform(
  inspected: InspectedFile,
  work: Work,
  taskContext: TaskContext,
): Promise<FittedAttachment> {
  const { attachment, steps, cache } = inspected;
  const fitted: FittedAttachment = {
    attachment,
    inspected,
    pieces: [],
    steps: [...steps],
    hints: work.hints ?? attachment.hints,
    cache,
  };
  const results = await Promise.all(work.tasks.map((task) => performTask(inspected, task, taskContext)));
  results.forEach((result, index) => {
    fitted.pieces.push(...result.pieces);
    addSteps(fitted, index === 0 ? because(result.steps, work.why) : result.steps, result.cache);
  });
  if (taskContext.describes) await describePictures(fitted, inspected.payload, taskContext);
  return fitted;
}

async function performTask(inspected: InspectedFile, task: Task, taskContext: TaskContext): Promise<Result> {
  const input = inspected.payload as Payload;
  switch (task.do) {
    case 'pass':
      return { pieces: [outgoingFile(inspected, input)], steps: [] };
    case 'strip':
      return {
        pieces: [outgoingFile(inspected, await stripMetadata(input, inspected.facts as ImageFacts))],
        steps: [{ action: 'strip-metadata', reason: 'EXIF, GPS and XMP were removed, and the pixels left untouched' }],
      };
    case 'decodeText':
      return {
        pieces: [{ type: 'text', text: await decodeText(input, task, taskContext.memory) }],
        steps: task.encoding === 'utf-8' ? [] : [{ action: 'decode', reason: `read as ${task.encoding}` }],
      };
    case 'note':
      return { pieces: task.text ? [{ type: 'text', text: task.text }] : [], steps: [task.step] };
    default: {
      if (task.do === 'transcribe' && taskContext.isDryRun) {
        const seconds = clipSeconds(task.recipe.facts.seconds, task.recipe.clip);
        return notRun('transcribe', 'transcript', Math.ceil(seconds * TOKENS_PER_SPOKEN_SECOND));
      }
      const { pieces, steps, cache } = await taskContext.convert({ conversion: task, input });
      return { pieces: pieces.map(toOutgoing), steps, cache };
    }
  }
}

function outgoingFile({ facts }: InspectedFile, payload: Payload): OutgoingPiece {
  const { mime } = facts;
  if (facts.kind === 'link') return { type: 'file', mime, delivery: { via: facts.via, uri: facts.uri } };
  const { width, height, pages, seconds } = facts as Partial<ImageFacts> & { seconds?: number };
  return { type: 'file', mime, width, height, pages, seconds, delivery: { via: 'inline', payload } };
}

async function describePictures(
  fitted: FittedAttachment,
  origin: Payload | undefined,
  taskContext: TaskContext,
): Promise<void> {
  const described = await mapConcurrently(fitted.pieces, PARALLEL_DESCRIPTIONS, async (piece): Promise<Result> => {
    if (piece.type !== 'file' || kindOfMime(piece.mime) !== 'image' || piece.delivery.via !== 'inline') {
      return { pieces: [piece], steps: [] };
    }
    if (taskContext.isDryRun) return notRun('describe', 'description', TOKENS_PER_DESCRIPTION);
    const conversion = { do: 'describe', recipe: { mime: piece.mime } } as const;
    const { pieces, steps, cache } = await taskContext.convert({ conversion, input: piece.delivery.payload, origin });
    return { pieces: pieces.map(toOutgoing), steps, cache };
  });
  fitted.pieces = described.flatMap((result) => result.pieces);
  for (const { steps, cache } of described) addSteps(fitted, steps, cache);
}

function notRun(action: string, product: string, tokens: number): Result {
  return {
    pieces: [{ type: 'text', text: `[The ${product} goes here.]`, tokens }],
    steps: [{ action, reason: `a second model would write a ${product} (not run here)` }],
  };
}
