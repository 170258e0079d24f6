import { mapConcurrently } from '../../core/concurrency.js';
import type { MemoryLease } from '../../core/memory-lease.js';
import { kindOfMime } from '../../core/mime.js';
import type { Payload } from '../../core/payload.js';
import { DESCRIBE } from '../formats/image/converters.js';
import type { Task, Work } from '../formats/part-plan.js';
import { type InspectedFile, isLink, originOf } from '../inspect/inspected-file.js';
import { conversion } from '../run/converter.js';
import type { ConversionRequest } from '../run/converters.js';
import type { Converted } from '../run/piece.js';
import { addSteps, because, type FittedAttachment, type OutgoingPiece, toOutgoing } from './fitted-attachment.js';

const PARALLEL_DESCRIPTIONS = 4;

/** What carrying out the plans for one model needs. */
export interface TaskContext {
  convert(request: ConversionRequest): Promise<Converted & { cache: FittedAttachment['cache'] }>;
  memory: MemoryLease;
  /** Whether the model needs its pictures put into words. */
  describes: boolean;
  /** If not, such pictures are read by OCR. */
  hasDescriber: boolean;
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
  fitted.pieces.push(...(inspected.unpacked ?? []).map(toOutgoing));
  if (taskContext.describes) await describePictures(fitted, originOf(inspected), taskContext);
  return fitted;
}

async function performTask(inspected: InspectedFile, task: Task, taskContext: TaskContext): Promise<Result> {
  const input = inspected.payload as Payload;
  switch (task.do) {
    case 'pass':
      return { pieces: [outgoingFile(inspected, input)], steps: [] };
    case 'rewrite': {
      const content = await task.run(input, taskContext.memory);
      const piece: OutgoingPiece =
        typeof content === 'string' ? { type: 'text', text: content } : outgoingFile(inspected, content);
      return { pieces: [piece], steps: task.steps };
    }
    case 'note':
      return { pieces: task.text ? [{ type: 'text', text: task.text, isNote: true }] : [], steps: [task.step] };
    case 'convert':
      return convert({ conversion: task, input, origin: originOf(inspected) }, taskContext);
  }
}

async function convert(request: ConversionRequest, taskContext: TaskContext): Promise<Result> {
  const { converter, recipe } = request.conversion;
  if (taskContext.isDryRun && converter.estimate) {
    const { action, tokens } = converter.estimate(recipe);
    return {
      pieces: [{ type: 'text', text: `[The ${converter.produces} goes here.]`, tokens }],
      steps: [{ action, reason: `a second model would write a ${converter.produces} (not run here)` }],
    };
  }
  const { pieces, steps, cache } = await taskContext.convert(request);
  return { pieces: pieces.map(toOutgoing), steps, cache };
}

function outgoingFile({ facts }: InspectedFile, payload: Payload): OutgoingPiece {
  const { mime } = facts;
  if (isLink(facts)) return { type: 'file', mime, delivery: { via: facts.via, uri: facts.uri } };
  const { width, height, pages, seconds } = facts;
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
    const description = conversion(DESCRIBE, { mime: piece.mime });
    return convert({ conversion: description, input: piece.delivery.payload, origin }, taskContext);
  });
  fitted.pieces = described.flatMap((result) => result.pieces);
  for (const { steps, cache } of described) addSteps(fitted, steps, cache);
}
