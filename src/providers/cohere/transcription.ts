import { invalidRequest } from '../../core/errors.js';
import { FormBody } from '../form-body.js';
import { decodeTranscription } from '../openai/transcription.js';
import type { TranscriptionCall, TranscriptionRequest } from '../provider.js';

export function transcriptionRequest(url: string, { model, audio, options }: TranscriptionCall): TranscriptionRequest {
  const { language, temperature } = options;
  if (!language) {
    throw invalidRequest(
      'language',
      `is needed by ${model}, which cannot detect it. Send a code such as "en", or set transcription.defaultLanguage for this model under catalog in the config.`,
    );
  }
  return { url, body: new FormBody({ model, language, temperature }, audio), decodeReply: decodeTranscription };
}
