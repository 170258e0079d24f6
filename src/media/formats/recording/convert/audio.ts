import { GatewayError } from '../../../../core/errors.js';
import type { Step } from '../../../../core/media.js';
import type { Payload } from '../../../../core/payload.js';
import { formatBytes, formatClock } from '../../../../core/units.js';
import type { Ffmpeg } from '../../../run/ffmpeg/ffmpeg.js';
import { args, outputArgs, undecodable } from '../../../run/ffmpeg/workspace.js';
import type { Converted, FilePiece } from '../../../run/piece.js';
import type { WorkContext } from '../../../run/work-context.js';
import type { AudioRecipe } from '../recipes.js';
import { copyEncoding, encodings } from './audio-encodings.js';
import { lengthArgs, type Span, seekArgs, spanOf, withClipNote } from './span.js';
import { wrapAsWav } from './wav.js';
import { type Recording, withRecording } from './with-recording.js';

const OUTPUT = 'output';

/** Audio, or the soundtrack of a video, in a type and size that the model takes. */
export async function convertAudio(
  input: Payload,
  recipe: AudioRecipe,
  ffmpeg: Ffmpeg,
  context: WorkContext,
): Promise<Converted> {
  const { facts, clip } = recipe;
  const bounded = { ...recipe, maxBytes: Math.min(recipe.maxBytes, ffmpeg.options.maxMemoryBytes) };
  ffmpeg.refuseIfTooLong(facts.seconds);
  if (facts.seconds) {
    const span = spanOf(clip, facts.seconds);
    const wav = await wrapAsWav(input, facts, span, bounded, context.memory);
    if (wav) return report(bounded, span, wav, 'audio/wav without re-encoding');
  }
  return withRecording(ffmpeg, input, facts, context, (recording) => encode(recording, bounded, ffmpeg));
}

async function encode(recording: Recording, recipe: AudioRecipe, ffmpeg: Ffmpeg): Promise<Converted> {
  const { sound, workspace } = recording;
  const { facts, types, maxBytes } = recipe;
  if (!sound) throw new GatewayError('unsupported_media', 'The video has no soundtrack. Send it to a model that sees.');
  const span = spanOf(recipe.clip, recording.seconds);
  const fresh = encodings(sound, types);
  if (fresh.length === 0) {
    throw new GatewayError('unsupported_media', `Audio cannot be converted to ${types.join(' or ')}. Send it as that.`);
  }
  const mayFit = facts.kind === 'video' || facts.mime !== copyEncoding(sound, types)?.mime || facts.bytes <= maxBytes;
  const copy = span.whole && mayFit ? copyEncoding(sound, types) : undefined;
  let { seconds } = span;
  let failed = false;
  const broken = new Set<string>();
  for (const encoding of copy ? [copy, ...fresh] : fresh) {
    if (encoding.bytesPerSecond * seconds > maxBytes || broken.has(encoding.mime)) continue;
    const options = args`-map ${`0:${sound.stream}`} ${lengthArgs(span, ffmpeg.options.maxSeconds)} ${encoding.options}`;
    const written = await workspace.attempt([...recording.input(seekArgs(span.start)), ...outputArgs(OUTPUT, options)]);
    failed = !written;
    if (!written) {
      // This ffmpeg may lack the encoder, so the other types are still tried.
      if (encoding !== copy) broken.add(encoding.mime);
      continue;
    }
    ffmpeg.refuseIfTooLong(written);
    if (Math.abs(written - seconds) > 0.5) seconds = written;
    if ((await workspace.size(OUTPUT)) > maxBytes) continue;
    const piece: FilePiece = { type: 'file', mime: encoding.mime, bytes: await workspace.read(OUTPUT), seconds };
    return report(recipe, span, piece, encoding.description);
  }
  if (failed) throw undecodable();
  const message = `${formatClock(seconds)} of audio cannot be compressed into the ${formatBytes(maxBytes)} that the model takes. Send a shorter part.`;
  throw new GatewayError('media_too_large', message);
}

function report({ facts, types, maxBytes }: AudioRecipe, span: Span, piece: FilePiece, form: string): Converted {
  const result = `sent as ${form} (${formatBytes(piece.bytes.length)})`;
  const steps: Step[] = [];
  if (facts.kind === 'video') steps.push({ action: 'extract-audio', reason: `the soundtrack is ${result}` });
  else if (!types.includes(facts.mime)) {
    steps.push({ action: 'transcode', reason: `${facts.mime} ${result}` });
  } else if (facts.bytes > maxBytes) {
    const reason = `${formatBytes(facts.bytes)} is over the limit of ${formatBytes(maxBytes)}; ${result}`;
    steps.push({ action: 'compress', reason });
  } else steps.push({ action: 'transcode', reason: result });
  return withClipNote(span, { pieces: [piece], steps });
}
