import type { Segment, Transcript } from '../../core/transcript.js';
import type { TranscriptionForm } from './decode.js';

/** A transcript in the form that the caller asked for. */
export function encodeTranscript(
  transcript: Transcript,
  { format, stream }: TranscriptionForm,
): { type: string; body: string } {
  const { seconds, language } = transcript;
  const segments = transcript.segments.map((segment) => ({
    ...segment,
    text: segment.text.replace(/\s+/g, ' ').trim(),
  }));
  const text = segments.map((segment) => segment.text).join(' ');
  const usage = { type: 'duration', seconds: Math.ceil(seconds) };
  const json = (value: object): { type: string; body: string } => ({
    type: 'application/json',
    body: JSON.stringify(value),
  });

  if (stream) {
    const deltas = segments.map((segment, index) => ({
      type: 'transcript.text.delta',
      delta: (index > 0 ? ' ' : '') + segment.text,
    }));
    const events = [...deltas, { type: 'transcript.text.done', text }].map(
      (event) => `data: ${JSON.stringify(event)}\n\n`,
    );
    return { type: 'text/event-stream', body: `${events.join('')}data: [DONE]\n\n` };
  }
  switch (format) {
    case 'json':
      return json({ text, usage });
    case 'verbose_json':
      return json({
        task: 'transcribe',
        language: language ?? 'unknown',
        duration: seconds,
        text,
        segments: segments.map(verboseSegment),
        usage,
      });
    case 'text':
      return { type: 'text/plain', body: `${text}\n` };
    case 'srt':
      return {
        type: 'text/plain',
        body: segments.map((segment, index) => `${index + 1}\n${cue(segment, ',')}`).join(''),
      };
    case 'vtt':
      return {
        type: 'text/vtt',
        body: `WEBVTT\n\n${segments.map((segment) => cue({ ...segment, text: escapeVtt(segment.text) }, '.')).join('')}`,
      };
  }
}

/** The fields of Whisper's own decoder are required by the schema, and mean nothing here. */
function verboseSegment({ start, end, text }: Segment, id: number): object {
  return {
    id,
    seek: 0,
    start,
    end,
    text,
    tokens: [],
    temperature: 0,
    avg_logprob: 0,
    compression_ratio: 0,
    no_speech_prob: 0,
  };
}

function cue({ start, end, text }: Segment, decimalMark: string): string {
  const time = (seconds: number): string => {
    const ms = Math.round(seconds * 1000);
    const hours = String(Math.floor(ms / 3600_000)).padStart(2, '0');
    return `${hours}:${new Date(ms).toISOString().slice(14, 23).replace('.', decimalMark)}`;
  };
  return `${time(start)} --> ${time(end)}\n${text}\n\n`;
}

function escapeVtt(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}
