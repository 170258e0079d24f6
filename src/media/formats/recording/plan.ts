import type { ModelProfile } from '../../../catalog/profile.js';
import type { ViewingHints } from '../../../core/media.js';
import { formatClock, KB } from '../../../core/units.js';
import { type Mismatch, mismatchOf, tooLarge, unsupported } from '../../capacity/mismatch.js';
import type { PlanContext } from '../../capacity/plan-context.js';
import type { RequestCapacity } from '../../capacity/request-capacity.js';
import { conversion } from '../../run/converter.js';
import type { FileToPlan } from '../format.js';
import { forbidden, type PartPlan, type Task, type Work } from '../part-plan.js';
import {
  CONVERT_AUDIO,
  CONVERT_VIDEO,
  EXTRACT_FRAMES,
  READ_OTHER_TRACKS,
  TRANSCRIBE,
  UNOPENED_TRACKS,
} from './converters.js';
import type { RecordingFacts, VideoFacts } from './facts.js';
import type { Clip } from './recipes.js';
import { clipSeconds } from './tokens.js';

/** Bytes a second. Below the least, a recording is no longer worth sending; a converter needs no more than the most. */
const RATES = {
  audio: { least: 2 * KB, most: 200 * KB },
  video: { least: 20 * KB, most: 2048 * KB },
};
/** Unless the caller sets `fps`: spread through footage, and for the distinct pictures of a video that mostly stands still. */
const [SPREAD_FRAMES, SCENE_FRAMES] = [20, 60];
const LISTS_ITS_TRACKS = new Set(['video/mp4', 'video/quicktime', 'video/3gpp', 'video/webm', 'video/x-matroska']);
const MAX_FRAMES = 300;
const TRANSCRIBER_ADVICE = 'set media.transcriber to have it transcribed';

const clipOf = ({ startSeconds, endSeconds }: ViewingHints): Clip => ({ startSeconds, endSeconds });

export function planRecording(
  file: FileToPlan<RecordingFacts>,
  capacity: RequestCapacity,
  context: PlanContext,
): PartPlan {
  const { facts } = file;
  const plan =
    facts.kind === 'video' ? planVideo({ ...file, facts }, capacity, context) : planAudio(file, capacity, context);
  if (!('tasks' in plan)) return plan;
  // The index of such a container is not read, so its tracks are looked at only if ffmpeg has to open it anyway.
  const mayHaveOthers = facts.kind === 'video' && !LISTS_ITS_TRACKS.has(facts.mime) && plan.tasks[0]?.do !== 'pass';
  if (!facts.hasOtherTracks && !mayHaveOthers) return plan;
  const others: Task =
    context.policy.convert === 'auto'
      ? conversion(READ_OTHER_TRACKS, { facts, clip: clipOf(file.hints) })
      : { do: 'note', step: UNOPENED_TRACKS.step };
  return { ...plan, tasks: [...plan.tasks, others] };
}

function planAudio(file: FileToPlan<RecordingFacts>, capacity: RequestCapacity, context: PlanContext): PartPlan {
  const { facts, hints } = file;
  const kept = keepKind(file, 'audio', capacity, context);
  if ('tasks' in kept) return kept;
  if (!context.canTranscribe && (context.policy.convert === 'auto' || !context.profile.input.includes('audio'))) {
    return { refusal: kept, wayOut: `Use a model that takes this audio, or ${TRANSCRIBER_ADVICE}.` };
  }
  if (context.policy.convert !== 'auto') return forbidden(kept, context);
  const tasks: Task[] = [conversion(TRANSCRIBE, { facts, clip: clipOf(hints) })];
  return { tasks, why: kept.reason, hints: {}, changesKind: true };
}

function planVideo(file: FileToPlan<VideoFacts>, capacity: RequestCapacity, context: PlanContext): PartPlan {
  const { facts, hints } = file;
  const kept = keepKind(file, 'video', capacity, context);
  if ('tasks' in kept) {
    if (context.profile.video.sound) return kept;
    return { ...kept, tasks: [...kept.tasks, ...planSoundtrack(file, capacity, context)] };
  }
  if (context.policy.convert !== 'auto') return forbidden(kept, context);

  const fps = hints.fps ?? 1;
  const wanted = Math.min(Math.ceil(clipSeconds(facts.seconds, hints) * fps), hints.fps ? MAX_FRAMES : SCENE_FRAMES);
  // Frames are not read by OCR: the few words in them would pass for the whole video.
  const pictures = capacity.viewer && capacity.pictures(wanted, hints.detail);
  const sound = planSoundtrack(file, capacity, context);
  if (!pictures && !facts.hasSubtitles && sound.every((task) => task.do === 'note')) {
    const wayOut = `Use a model that sees, set media.describer to have its frames described, or ${TRANSCRIBER_ADVICE}.`;
    return { refusal: unsupported('the model takes neither video nor images'), wayOut };
  }
  const sight: Task = pictures
    ? conversion(EXTRACT_FRAMES, {
        facts,
        clip: clipOf(hints),
        fps,
        pictures,
        detail: hints.detail,
        ...(hints.fps ? { isRateAsked: true } : { spread: SPREAD_FRAMES }),
      })
    : omission(
        'the picture is left out, since the model cannot see',
        '[This is a video, and its picture is not included.]',
      );
  return { tasks: [sight, ...sound], why: kept.reason, hints: { detail: hints.detail }, changesKind: true };
}

function planSoundtrack(file: FileToPlan<VideoFacts>, capacity: RequestCapacity, context: PlanContext): Task[] {
  const { facts, hints } = file;
  if (!facts.sound) return [];
  if (context.policy.convert === 'auto') {
    const heard = keepKind(file, 'audio', capacity, context);
    if ('tasks' in heard) return heard.tasks;
    if (context.canTranscribe) return [conversion(TRANSCRIBE, { facts, clip: clipOf(hints) })];
  }
  const reason = `the soundtrack is left out, since the model cannot hear it; ${TRANSCRIBER_ADVICE}`;
  return [omission(reason, '[The soundtrack of the video is not included.]')];
}

function omission(reason: string, text: string): Task {
  return { do: 'note', step: { action: 'omit', reason }, text };
}

/** The recording as `kind`, changed as little as will do, or else why it cannot be that. */
function keepKind(
  file: FileToPlan<RecordingFacts>,
  kind: 'audio' | 'video',
  capacity: RequestCapacity,
  context: PlanContext,
): Work | Mismatch {
  const { facts, hints } = file;
  const { profile, policy } = context;
  const mismatch =
    facts.kind === kind
      ? (mismatchOf(file, kind, profile) ?? tooLong(facts, profile) ?? capacity.overflow(kind, facts.bytes))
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
        ? conversion(CONVERT_VIDEO, { facts, ...recipe })
        : conversion(CONVERT_AUDIO, { facts, ...recipe }),
    ],
    why: mismatch?.reason ?? 'the provider does not apply offsets',
    hints: cuts ? { ...hints, startSeconds: undefined, endSeconds: undefined } : hints,
  };
}

function tooLong({ kind, seconds }: RecordingFacts, profile: ModelProfile): Mismatch | undefined {
  const { maxSeconds } = profile[kind];
  if (!seconds || seconds <= maxSeconds) return undefined;
  return tooLarge(`it runs ${formatClock(seconds)}, and the model takes ${formatClock(maxSeconds)}`);
}
