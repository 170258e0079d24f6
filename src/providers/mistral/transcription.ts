import { FormBody } from '../form-body.js';
import { decodeTranscription } from '../openai/transcription.js';
import type { TranscriptionCall, TranscriptionRequest } from '../provider.js';

export function transcriptionRequest(
  url: string,
  { model, profile, audio, options }: TranscriptionCall,
): TranscriptionRequest {
  const { language, temperature } = options;
  const timestamp_granularities = profile.transcription.timestamps ? 'segment' : undefined;
  const body = new FormBody({ model, language, temperature, timestamp_granularities }, audio);
  return { url, body, decodeReply: decodeTranscription };
}
