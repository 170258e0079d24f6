import type { SettingsOf } from '../../config/provider-settings.js';
import type { Headers } from '../headers.js';
import type { Provider } from '../provider.js';
import { counterOf } from './count.js';
import { decodeReply } from './decode.js';
import { encode, encodeHeaders } from './encode.js';
import { decodeError } from './errors.js';
import { anthropicFiles } from './files.js';
import { decodeStream } from './stream.js';

export function createAnthropic(settings: SettingsOf<'anthropic'>): Provider {
  const baseUrl = settings.baseUrl ?? 'https://api.anthropic.com';
  return {
    speaks: (dialect) => dialect === 'messages',
    encode(call) {
      const relays = call.isSameDialect;
      const message = { url: `${baseUrl}/v1/messages`, headers: encodeHeaders(call), body: encode(call) };
      return {
        url: message.url,
        headers: message.headers,
        body: message.body,
        relays,
        counter: () => counterOf(message),
        decodeReply(frame, emit) {
          decodeReply(frame, emit);
          if (relays) emit({ type: 'relay', frame });
        },
        decodeStream: (emit) => decodeStream(emit, relays),
      };
    },
    authorize(_url, _body, key = settings.apiKey): Headers {
      return key ? { 'x-api-key': key } : {};
    },
    decodeError,
    files: (options) => anthropicFiles(settings, baseUrl, options),
  };
}
