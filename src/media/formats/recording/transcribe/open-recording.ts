import { GatewayError } from '../../../../core/errors.js';
import type { Attachment, PartReport, Step } from '../../../../core/media.js';
import type { Payload } from '../../../../core/payload.js';
import type { Transcript, TranscriptionOptions } from '../../../../core/transcript.js';
import type { Ffmpeg } from '../../../run/ffmpeg/ffmpeg.js';
import type { Transcriber } from '../../../run/transcriber.js';
import type { WorkContext } from '../../../run/work-context.js';
import type { Facts } from '../../facts.js';
import { isRecording } from '../facts.js';
import { maskTexts } from './mask.js';
import { transcribeRecording } from './transcribe.js';

/** The file of a transcription request, inspected and ready to go to a transcriber. */
export interface OpenRecording {
  seconds?: number;
  report: PartReport;
  transcribe(transcriber: Transcriber, options: TranscriptionOptions): Promise<Transcript>;
}

export function asRecording(
  inspected: { attachment: Attachment; facts: Facts; payload?: Payload; steps: Step[] },
  tools: { ffmpeg: Ffmpeg; mask: boolean; context: WorkContext },
): OpenRecording {
  const { facts, steps, attachment } = inspected;
  if (!isRecording(facts) || (facts.kind === 'video' && !facts.sound)) {
    throw new GatewayError(
      'unsupported_media',
      `This ${facts.mime} has no sound to transcribe. Send audio, or a video with sound.`,
    );
  }
  const report: PartReport = {
    param: attachment.param,
    detected: { ...facts },
    steps,
    delivery: 'inline',
    outputs: [],
    tokens: 0,
  };
  return {
    seconds: facts.seconds,
    report,
    async transcribe(transcriber, options) {
      const payload = inspected.payload as Payload;
      const watched: Transcriber = {
        ...transcriber,
        transcribe(audio, ...rest) {
          if (audio.payload !== payload && !steps.some((step) => step.action === 'transcode')) {
            steps.push({ action: 'transcode', reason: 'cut or transcoded to what the model takes' });
          }
          report.outputs.push({ mime: audio.mime, bytes: audio.payload.size });
          return transcriber.transcribe(audio, ...rest);
        },
      };
      const transcript = await transcribeRecording(
        payload,
        { facts, clip: {}, options },
        watched,
        tools.ffmpeg,
        tools.context,
      );
      if (!tools.mask) return transcript;
      const { texts, count } = maskTexts(transcript.segments.map((segment) => segment.text));
      if (count > 0)
        steps.push({ action: 'mask', reason: `e-mail addresses, phone numbers or card numbers hidden: ${count}` });
      const segments = transcript.segments.map((segment, index) => ({ ...segment, text: texts[index] ?? '' }));
      return { ...transcript, segments: segments.filter((segment) => segment.text) };
    },
  };
}
