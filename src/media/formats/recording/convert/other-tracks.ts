import type { Step } from '../../../../core/media.js';
import type { Payload } from '../../../../core/payload.js';
import { formatClock, MB } from '../../../../core/units.js';
import type { Ffmpeg } from '../../../run/ffmpeg/ffmpeg.js';
import { args, outputArgs } from '../../../run/ffmpeg/workspace.js';
import type { Converted, TextPiece } from '../../../run/piece.js';
import type { WorkContext } from '../../../run/work-context.js';
import type { Clip, TranscriptRecipe } from '../recipes.js';
import { mainTracks, streamsIn } from './probe.js';
import { type Recording, withRecording } from './with-recording.js';

/** A film can have dozens, each a translation of the first. */
const MAX_SUBTITLE_TRACKS = 4;
const MAX_SUBTITLE_BYTES = 8 * MB;
const MAX_NAMED = 20;
const NOUNS: Record<string, string> = { Video: 'video', Audio: 'sound', Subtitle: 'subtitle' };
const CUE = /^(\d+):(\d+):(\d+),(\d+) --> (\d+):(\d+):(\d+),\d+.*\n((?:.+\n?)*)/gm;
const STYLING = /<\/?(?:[biu]|font)(?: [^<>]*)?>|\{\\[^{}]*\}/g;

interface Track {
  stream: string;
  kind: string;
  /** Such as "sound track 3 (fre)". */
  name: string;
}

/** The subtitles as text, and a note of every other track besides the main picture and sound. */
export function readOtherTracks(
  input: Payload,
  { facts, clip }: TranscriptRecipe,
  ffmpeg: Ffmpeg,
  context: WorkContext,
): Promise<Converted> {
  return withRecording(ffmpeg, input, facts, context, async (recording) => {
    const pieces: TextPiece[] = [];
    const steps: Step[] = [];
    const omitted: string[] = [];
    for (const track of otherTracksIn(await recording.workspace.describe(recording.input()), facts.kind === 'video')) {
      const isWanted = track.kind === 'Subtitle' && pieces.length < MAX_SUBTITLE_TRACKS;
      const lines = isWanted ? await subtitlesOf(recording, track, clip) : undefined;
      if (!lines) {
        omitted.push(track.name);
        continue;
      }
      pieces.push({ type: 'text', text: [`[The text of ${track.name}:]`, ...lines].join('\n') });
      steps.push({ action: 'subtitles', reason: `${track.name} is sent as ${lines.length} lines of text` });
    }
    if (omitted.length === 0) return { pieces, steps };
    const names =
      omitted.slice(0, MAX_NAMED).join(', ') +
      (omitted.length > MAX_NAMED ? ` and ${omitted.length - MAX_NAMED} more` : '');
    return {
      pieces: [...pieces, { type: 'text', text: `[Not included from the recording: ${names}.]` }],
      steps: [
        ...steps,
        { action: 'omit', reason: `a model gets one picture and one soundtrack, so these are left out: ${names}` },
      ],
    };
  });
}

function otherTracksIn(log: string, hasPicture: boolean): Track[] {
  const { sound, picture } = mainTracks(log, hasPicture);
  return streamsIn(log).flatMap(({ line }) => {
    const [, stream = '', language, kind = ''] =
      /^(\d+)(?:\[\w+\])?(?:\((?:und|([a-zA-Z-]{2,12}))\))?.*?: (Video|Audio|Subtitle): /.exec(line) ?? [];
    if (!stream || stream === sound?.stream || stream === picture?.stream) return [];
    const noun = line.includes('(attached pic)') ? 'cover picture in' : NOUNS[kind];
    return { stream, kind, name: `${noun} track ${Number(stream) + 1}${language ? ` (${language})` : ''}` };
  });
}

/** Undefined for subtitles that are pictures, as on a DVD. */
async function subtitlesOf(
  recording: Recording,
  { stream }: Track,
  { startSeconds = 0, endSeconds = Infinity }: Clip,
): Promise<string[] | undefined> {
  const { workspace } = recording;
  const file = `${stream}.srt`;
  const ran = await workspace.attempt([
    ...recording.input(),
    ...outputArgs(file, args`-map ${`0:${stream}`} -c:s srt -f srt`),
  ]);
  if (ran === undefined || (await workspace.size(file)) > MAX_SUBTITLE_BYTES) return undefined;
  const cues = (await workspace.read(file)).toString().replaceAll('\r', '').matchAll(CUE);
  return [...cues].flatMap((cue) => {
    const secondsAt = (index: number): number =>
      cue.slice(index, index + 3).reduce((sum, part) => sum * 60 + Number(part), 0);
    const text = (cue[8] as string).replace(STYLING, '').replace(/\s+/g, ' ').trim();
    return text && secondsAt(5) >= startSeconds && secondsAt(1) < endSeconds
      ? `[${formatClock(secondsAt(1))}] ${text}`
      : [];
  });
}
