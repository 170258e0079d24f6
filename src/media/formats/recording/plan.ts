import type { ViewingHints } from '../../../core/media.js';
import { KB } from '../../../core/units.js';
import { type Mismatch, mismatchOf, tooLarge, unsupported } from '../../capacity/mismatch.js';
import type { RequestCapacity } from '../../capacity/request-capacity.js';
import type { Clip } from '../../convert/recipes.js';
import { clipSeconds } from '../../plan/tokens.js';
import type { AudioFacts, VideoFacts } from '../facts.js';
import { forbidden, type PartPlan, type PlanContext, type Task, type Work } from '../part-plan.js';

/** Bytes a second. Below the least, a recording is no longer worth sending; a converter needs no more than the most. */
const RATES = {
  audio: { least: 2 * KB, most: 200 * KB },
  video: { least: 20 * KB, most: 2048 * KB },
};
/** Unless the caller sets `fps`. */
const DEFAULT_FRAMES = 20;
const MAX_FRAMES = 300;
const TRANSCRIBER_ADVICE = 'set media.transcriber to have it transcribed';

type Recording = AudioFacts | VideoFacts;

const clipOf = ({ startSeconds, endSeconds }: ViewingHints): Clip => ({ startSeconds, endSeconds });

export function planAudio(
  facts: AudioFacts,
  hints: ViewingHints,
  capacity: RequestCapacity,
  context: PlanContext,
): PartPlan {
  const kept = keepKind(facts, 'audio', hints, capacity, context);
  if ('tasks' in kept) return kept;
  if (!context.canTranscribe && (context.policy.convert === 'auto' || !context.profile.input.includes('audio'))) {
    return { refusal: kept, wayOut: `Use a model that takes this audio, or ${TRANSCRIBER_ADVICE}.` };
  }
  if (context.policy.convert !== 'auto') return forbidden(kept, context);
  const tasks: Task[] = [{ do: 'transcribe', recipe: { facts, clip: clipOf(hints) } }];
  return { tasks, why: kept.reason, hints: {}, changesKind: true };
}

export function planVideo(
  facts: VideoFacts,
  hints: ViewingHints,
  capacity: RequestCapacity,
  context: PlanContext,
): PartPlan {
  const kept = keepKind(facts, 'video', hints, capacity, context);
  if ('tasks' in kept) {
    if (context.profile.video.sound) return kept;
    return { ...kept, tasks: [...kept.tasks, ...planSoundtrack(facts, hints, capacity, context)] };
  }
  if (context.policy.convert !== 'auto') return forbidden(kept, context);

  const fps = hints.fps ?? 1;
  const wanted = Math.min(Math.ceil(clipSeconds(facts.seconds, hints) * fps), hints.fps ? MAX_FRAMES : DEFAULT_FRAMES);
  const pictures = capacity.pictures(wanted, hints.detail);
  const sound = planSoundtrack(facts, hints, capacity, context);
  if (!pictures && sound.every((task) => task.do === 'note')) {
    const wayOut = `Use a model that sees, set media.describer to have its frames described, or ${TRANSCRIBER_ADVICE}.`;
    return { refusal: unsupported('the model takes neither video nor images'), wayOut };
  }
  const sight: Task = pictures
    ? { do: 'extractFrames', recipe: { facts, clip: clipOf(hints), fps, pictures } }
    : omission(
        'the picture is left out, since the model cannot see',
        '[This is a video, and only its sound is included.]',
      );
  return { tasks: [sight, ...sound], why: kept.reason, hints: { detail: hints.detail }, changesKind: true };
}

function planSoundtrack(
  facts: VideoFacts,
  hints: ViewingHints,
  capacity: RequestCapacity,
  context: PlanContext,
): Task[] {
  if (!facts.sound) return [];
  if (context.policy.convert === 'auto') {
    const heard = keepKind(facts, 'audio', hints, capacity, context);
    if ('tasks' in heard) return heard.tasks;
    if (context.canTranscribe) return [{ do: 'transcribe', recipe: { facts, clip: clipOf(hints) } }];
  }
  const reason = `the soundtrack is left out, since the model cannot hear it; ${TRANSCRIBER_ADVICE}`;
  return [omission(reason, '[The soundtrack of the video is not included.]')];
}

function omission(reason: string, text: string): Task {
  return { do: 'note', step: { action: 'omit', reason }, text };
}

/** The recording as `kind`, changed as little as will do, or else why it cannot be that. */
function keepKind(
  facts: Recording,
  kind: 'audio' | 'video',
  hints: ViewingHints,
  capacity: RequestCapacity,
  context: PlanContext,
): Work | Mismatch {
  const { profile, policy } = context;
  const mismatch =
    facts.kind === kind
      ? (mismatchOf(facts, kind, profile) ?? capacity.overflow(kind, facts.bytes))
      : unsupported('its sound has to be sent apart');
  const providerClips = profile.video.clips && facts.kind === kind;
  const cuts =
    !providerClips && (Boolean(hints.startSeconds) || hints.endSeconds !== undefined) && policy.convert !== 'off';
  if (!mismatch && !cuts) {
    capacity.take(kind, facts.bytes);
    return { tasks: [{ do: 'pass' }] };
  }

  const { types, maxSeconds } = profile[kind];
  const seconds = clipSeconds(facts.seconds, cuts ? hints : {});
  const maxBytes = capacity.bytesFor(kind, facts.mime);
  const isPossible = profile.input.includes(kind) && capacity.hasSlot(kind) && seconds <= maxSeconds;
  if (policy.convert === 'off' || !isPossible || maxBytes < seconds * RATES[kind].least) {
    return mismatch ?? tooLarge('there is no room left for it in the request');
  }
  const budget = Math.min(maxBytes, Math.max(facts.bytes * 1.1, seconds * RATES[kind].most) + 64 * KB);
  const recipe = { clip: cuts ? clipOf(hints) : {}, types, maxBytes: Math.floor(budget) };
  // Its size is not known yet. A modest guess leaves room for the parts after it, and the total is checked at the end.
  capacity.take(
    kind,
    Math.min(budget, Math.max(facts.kind === kind ? facts.bytes * 1.1 : 0, seconds * RATES[kind].least * 8)),
  );
  return {
    tasks: [
      facts.kind === 'video' && kind === 'video'
        ? { do: 'convertVideo', recipe: { facts, ...recipe } }
        : { do: 'convertAudio', recipe: { facts, ...recipe } },
    ],
    why: mismatch?.reason ?? 'the provider does not apply offsets',
    hints: cuts ? { ...hints, startSeconds: undefined, endSeconds: undefined } : hints,
  };
}
