import type { SettingsOf } from '../../config/provider-settings.js';
import type { Headers, Provider } from '../provider.js';
import { decodeReply } from './decode.js';
import { encode } from './encode.js';
import { decodeError } from './errors.js';
import { decodeStream } from './stream.js';

export function createCohere(settings: SettingsOf<'cohere'>): Provider {
  const url = `${settings.baseUrl ?? 'https://api.cohere.com'}/v2/chat`;
  return {
    encode: (call) => ({ url, body: encode(call), decodeReply, decodeStream }),
    authorize(_url, _body, key = settings.apiKey): Headers {
      return key ? { authorization: `Bearer ${key}` } : {};
    },
    decodeError,
  };
}
