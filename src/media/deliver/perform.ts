import { mapConcurrently } from '../../core/concurrency.js';
import type { GatewayError } from '../../core/errors.js';
import type { MemoryLease } from '../../core/memory-lease.js';
import { kindOfMime } from '../../core/mime.js';
import type { Payload } from '../../core/payload.js';
import { DESCRIBE, OCR } from '../formats/image/converters.js';
import { NO_WORDS } from '../formats/image/plan.js';
import type { Refusal, Task, Work } from '../formats/part-plan.js';
import { type InspectedFile, isLink, originOf } from '../inspect/inspected-file.js';
import { isUndeliverable } from '../inspect/undeliverable.js';
import { conversion } from '../run/converter.js';
import type { ConversionRequest } from '../run/converters.js';
import type { Converted } from '../run/piece.js';
import { addSteps, because, type FittedAttachment, type OutgoingPiece, toOutgoing } from './fitted-attachment.js';

const PARALLEL_PICTURES = 4;
const WORDLESS_NOTE = '[A picture is not included. OCR read no words in it.]';

/** What carrying out the plans for one model needs. */
export interface TaskContext {
  convert(request: ConversionRequest): Promise<Converted & { cache: FittedAttachment['cache'] }>;
  memory: MemoryLease;
  /** Whether the model needs its pictures put into words. */
  describes: boolean;
  /** If not, such pictures are read by OCR. */
  hasDescriber: boolean;
  /** The error for a picture that OCR could do nothing with. It names the models that see. */
  refuse(inspected: InspectedFile, refusal: Refusal): GatewayError;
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
  if (taskContext.describes) await putPicturesIntoWords(fitted, inspected, taskContext);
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

/** By the describer, or else by OCR. Each picture is a conversion of its own, with its own turn and cache entry. */
async function putPicturesIntoWords(
  fitted: FittedAttachment,
  inspected: InspectedFile,
  taskContext: TaskContext,
): Promise<void> {
  let [pictures, wordless] = [0, 0];
  const results = await mapConcurrently(fitted.pieces, PARALLEL_PICTURES, async (piece): Promise<Result> => {
    if (piece.type !== 'file' || kindOfMime(piece.mime) !== 'image' || piece.delivery.via !== 'inline') {
      return { pieces: [piece], steps: [] };
    }
    pictures++;
    const reading = taskContext.hasDescriber ? conversion(DESCRIBE, { mime: piece.mime }) : conversion(OCR, {});
    const request = { conversion: reading, input: piece.delivery.payload, origin: originOf(inspected) };
    const result = await convert(request, taskContext).catch((error: unknown) => {
      // One picture that OCR cannot open must not cost a document its text.
      if (taskContext.hasDescriber || inspected.facts.kind === 'image' || !isUndeliverable(error)) throw error;
      return { pieces: [], steps: [] };
    });
    if (result.pieces.length > 0) return result;
    wordless++;
    return { ...result, pieces: [{ type: 'text', text: WORDLESS_NOTE, isNote: true }] };
  });
  if (wordless > 0 && wordless === pictures && isOnlyPictures(fitted, inspected)) {
    throw taskContext.refuse(inspected, NO_WORDS);
  }
  fitted.pieces = results.flatMap((result) => result.pieces);
  for (const { steps, cache } of results) addSteps(fitted, steps, cache);
  if (wordless === 0) return;
  const reason = `the model takes no images, and OCR read no words in ${wordless} of the pictures (${pictures})`;
  addSteps(fitted, [{ action: 'omit', reason }]);
}

/** An image, or a PDF that gave no text and holds nothing beside its pages. */
function isOnlyPictures({ pieces, steps }: FittedAttachment, { facts, unpacked }: InspectedFile): boolean {
  if (facts.kind === 'image') return true;
  return (
    facts.mime === 'application/pdf' &&
    !unpacked &&
    !steps.some(({ action }) => action === 'extract-text') &&
    pieces.every((piece) => piece.type === 'text' || kindOfMime(piece.mime) === 'image')
  );
}
