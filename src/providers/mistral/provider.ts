import type { SettingsOf } from '../../config/provider-settings.js';
import { bearer } from '../openai/bearer.js';
import { decodeReply } from '../openai/chat/decode.js';
import { decodeStream } from '../openai/chat/stream.js';
import { decodeError } from '../openai/errors.js';
import type { Provider } from '../provider.js';
import { encode } from './encode.js';
import { transcriptionRequest } from './transcription.js';

export function createMistral(settings: SettingsOf<'mistral'>): Provider {
  const root = settings.baseUrl ?? 'https://api.mistral.ai/v1';
  return {
    encode(call) {
      const relays = call.request.dialect === 'chat';
      return {
        url: `${root}/chat/completions`,
        body: encode(call),
        relays,
        decodeReply: (reply, emit) => decodeReply(reply, emit, relays),
        decodeStream: (emit) => decodeStream(emit, relays),
      };
    },
    encodeTranscription: (call) => transcriptionRequest(`${root}/audio/transcriptions`, call),
    authorize: (_url, _body, key = settings.apiKey) => bearer(key),
    decodeError,
  };
}
