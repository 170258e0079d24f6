import type { Step } from '../../../../core/media.js';
import type { Transcript } from '../../../../core/transcript.js';
import { formatClock } from '../../../../core/units.js';
import type { Converted } from '../../../run/piece.js';
import { maskTexts } from './mask.js';

const CHANNEL_LABELS = ['Left channel: ', 'Right channel: '];

/** A transcript as a model that cannot hear reads it. Two are those of the left and the right channel. */
export function transcriptPieces(sides: Transcript[], { mask }: { mask: boolean }): Converted {
  const seconds = Math.max(...sides.map((side) => side.seconds));
  const segments = sides.flatMap((side, index) =>
    side.segments.map((segment) => ({ ...segment, label: sides.length > 1 ? CHANNEL_LABELS[index] : '' })),
  );
  if (sides.length > 1) segments.sort((a, b) => a.start - b.start);
  const spoken = segments.map(({ text }) => text.replace(/\s+/g, ' ').trim());
  const { texts, count } = mask ? maskTexts(spoken) : { texts: spoken, count: 0 };
  const lines = segments.flatMap(({ start, label }, index) =>
    texts[index] ? [`[${formatClock(start)}] ${label}${texts[index]}`] : [],
  );
  const audio = `${formatClock(Math.ceil(seconds))} of audio`;
  if (lines.length === 0) {
    const finding = seconds > 0 ? `speech was found in ${audio}` : 'sound was found in the recording';
    return {
      pieces: [{ type: 'text', text: `[There is no transcript: no ${finding}.]` }],
      steps: [{ action: 'transcribe', reason: `no ${finding}` }],
    };
  }
  const steps: Step[] = [
    { action: 'transcribe', reason: `${audio} is sent as a transcript${sides.length > 1 ? ' of each channel' : ''}` },
  ];
  if (count > 0)
    steps.push({ action: 'mask', reason: `e-mail addresses, phone numbers or card numbers hidden: ${count}` });
  const hidden = count > 0 ? ' Contact details and card numbers are hidden.' : '';
  const note = `[An automatic transcript of ${audio}. Sounds other than speech are not included.${hidden}]`;
  return { pieces: [{ type: 'text', text: [note, ...lines].join('\n') }], steps };
}
