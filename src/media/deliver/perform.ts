import { mapConcurrently } from '../../core/concurrency.js';
import type { MemoryLease } from '../../core/memory-lease.js';
import { kindOfMime } from '../../core/mime.js';
import type { Payload } from '../../core/payload.js';
import type { ImageFacts } from '../formats/facts.js';
import { stripMetadata } from '../formats/image/strip.js';
import type { Task, Work } from '../formats/part-plan.js';
import { decodeText } from '../formats/text/inspect.js';
import type { Subject } from '../inspect/inspected-file.js';
import { clipSeconds } from '../plan/tokens.js';
import type { Job } from '../run/converters.js';
import type { Converted } from '../run/piece.js';
import { addSteps, because, type Item, itemOf, type Parcel } from './fitted-attachment.js';

const PARALLEL_DESCRIPTIONS = 4;
const TOKENS_PER_SPOKEN_SECOND = 4;
const TOKENS_PER_DESCRIPTION = 400;

export interface Workshop {
  convert(job: Job): Promise<Converted & { cache: Parcel['cache'] }>;
  memory: MemoryLease;
  /** Whether the model needs its pictures put into words. */
  describes: boolean;
  /** Steps that would call a provider are listed, and not run. */
  isDryRun: boolean;
}

type Result = Pick<Parcel, 'items' | 'steps' | 'cache'>;

/** Carries out the plan for one part. */
export async function perform(subject: Subject, work: Work, workshop: Workshop): Promise<Parcel> {
  const { attachment, steps, cache } = subject;
  const parcel: Parcel = {
    attachment,
    subject,
    items: [],
    steps: [...steps],
    hints: work.hints ?? attachment.hints,
    cache,
  };
  const results = await Promise.all(work.tasks.map((task) => performTask(subject, task, workshop)));
  results.forEach((result, index) => {
    parcel.items.push(...result.items);
    addSteps(parcel, index === 0 ? because(result.steps, work.why) : result.steps, result.cache);
  });
  if (workshop.describes) await describePictures(parcel, subject.payload, workshop);
  return parcel;
}

async function performTask(subject: Subject, task: Task, workshop: Workshop): Promise<Result> {
  const input = subject.payload as Payload;
  switch (task.do) {
    case 'pass':
      return { items: [fileItem(subject, input)], steps: [] };
    case 'strip':
      return {
        items: [fileItem(subject, await stripMetadata(input, subject.facts as ImageFacts))],
        steps: [{ action: 'strip-metadata', reason: 'EXIF, GPS and XMP were removed, and the pixels left untouched' }],
      };
    case 'decodeText':
      return {
        items: [{ type: 'text', text: await decodeText(input, task, workshop.memory) }],
        steps: task.encoding === 'utf-8' ? [] : [{ action: 'decode', reason: `read as ${task.encoding}` }],
      };
    case 'note':
      return { items: task.text ? [{ type: 'text', text: task.text }] : [], steps: [task.step] };
    default: {
      if (task.do === 'transcribe' && workshop.isDryRun) {
        const seconds = clipSeconds(task.recipe.facts.seconds, task.recipe.clip);
        return notRun('transcribe', 'transcript', Math.ceil(seconds * TOKENS_PER_SPOKEN_SECOND));
      }
      const { pieces, steps, cache } = await workshop.convert({ conversion: task, input });
      return { items: pieces.map(itemOf), steps, cache };
    }
  }
}

function fileItem({ facts }: Subject, payload: Payload): Item {
  const { mime } = facts;
  if (facts.kind === 'link') return { type: 'file', mime, delivery: { via: facts.via, uri: facts.uri } };
  const { width, height, pages, seconds } = facts as Partial<ImageFacts> & { seconds?: number };
  return { type: 'file', mime, width, height, pages, seconds, delivery: { via: 'inline', payload } };
}

async function describePictures(parcel: Parcel, origin: Payload | undefined, workshop: Workshop): Promise<void> {
  const described = await mapConcurrently(parcel.items, PARALLEL_DESCRIPTIONS, async (item): Promise<Result> => {
    if (item.type !== 'file' || kindOfMime(item.mime) !== 'image' || item.delivery.via !== 'inline') {
      return { items: [item], steps: [] };
    }
    if (workshop.isDryRun) return notRun('describe', 'description', TOKENS_PER_DESCRIPTION);
    const conversion = { do: 'describe', recipe: { mime: item.mime } } as const;
    const { pieces, steps, cache } = await workshop.convert({ conversion, input: item.delivery.payload, origin });
    return { items: pieces.map(itemOf), steps, cache };
  });
  parcel.items = described.flatMap((result) => result.items);
  for (const { steps, cache } of described) addSteps(parcel, steps, cache);
}

function notRun(action: string, product: string, tokens: number): Result {
  return {
    items: [{ type: 'text', text: `[The ${product} goes here.]`, tokens }],
    steps: [{ action, reason: `a second model would write a ${product} (not run here)` }],
  };
}
