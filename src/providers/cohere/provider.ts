import type { SettingsOf } from '../../config/provider-settings.js';
import type { Headers } from '../headers.js';
import type { Provider } from '../provider.js';
import { decodeReply } from './decode.js';
import { encode } from './encode.js';
import { decodeError } from './errors.js';
import { decodeStream } from './stream.js';
import { transcriptionRequest } from './transcription.js';

export function createCohere(settings: SettingsOf<'cohere'>): Provider {
  const root = `${settings.baseUrl ?? 'https://api.cohere.com'}/v2`;
  return {
    encode: (call) => ({ url: `${root}/chat`, body: encode(call), decodeReply, decodeStream }),
    encodeTranscription: (call) => transcriptionRequest(`${root}/audio/transcriptions`, call),
    authorize(_url, _body, key = settings.apiKey): Headers {
      return key ? { authorization: `Bearer ${key}` } : {};
    },
    decodeError,
  };
}
