import type { Usage } from '../../core/events.js';
import { isObject, type JsonObject } from '../../core/json.js';
import type { Segment } from '../../core/transcript.js';
import { ProviderFailure } from '../failure.js';
import { FormBody } from '../form-body.js';
import type { TranscriptionCall, TranscriptionReply, TranscriptionRequest } from '../provider.js';

export function transcriptionRequest(
  url: string,
  { model, profile, audio, options }: TranscriptionCall,
): TranscriptionRequest {
  const { timestamps, diarizes } = profile.transcription;
  const format = diarizes
    ? { response_format: 'diarized_json', chunking_strategy: 'auto' }
    : { response_format: timestamps ? 'verbose_json' : 'json' };
  const { language, prompt, temperature } = options;
  return {
    url,
    body: new FormBody({ model, language, prompt, temperature, ...format }, audio),
    decodeReply: decodeTranscription,
  };
}

/** Mistral, Cohere and self-hosted servers answer in this shape too, but for the names in `usage`. */
export function decodeTranscription(reply: JsonObject): TranscriptionReply {
  if (typeof reply.text !== 'string') throw new ProviderFailure('server', 'The reply holds no transcript.');
  const usage = isObject(reply.usage) ? reply.usage : {};
  const { segments } = reply;
  return {
    text: reply.text,
    segments: Array.isArray(segments) && segments.every(isSegment) ? segments : [],
    language: typeof reply.language === 'string' ? reply.language : undefined,
    usage: tokensOf(usage),
    billedSeconds: numberOf(usage.seconds ?? usage.prompt_audio_seconds),
  };
}

function isSegment(value: unknown): value is Segment {
  return (
    isObject(value) &&
    typeof value.text === 'string' &&
    typeof value.start === 'number' &&
    typeof value.end === 'number'
  );
}

function tokensOf(usage: JsonObject): Usage | undefined {
  const input = numberOf(usage.input_tokens ?? usage.prompt_tokens);
  if (input === undefined) return undefined;
  const output = numberOf(usage.output_tokens ?? usage.completion_tokens) ?? 0;
  const details = usage.input_token_details;
  return { input, output, audioInput: isObject(details) ? numberOf(details.audio_tokens) : undefined };
}

function numberOf(value: unknown): number | undefined {
  return typeof value === 'number' ? value : undefined;
}
