import type { SettingsOf } from '../../config/provider-settings.js';
import type { Headers, Provider } from '../provider.js';
import { decodeReply } from './decode.js';
import { encode, versionFor } from './encode.js';
import { decodeError } from './errors.js';
import { anthropicFiles } from './files.js';
import { decodeStream } from './stream.js';

export function createAnthropic(settings: SettingsOf<'anthropic'>): Provider {
  const baseUrl = settings.baseUrl ?? 'https://api.anthropic.com';
  return {
    encode: (call) => ({
      url: `${baseUrl}/v1/messages`,
      headers: { 'anthropic-version': versionFor(call.request) },
      body: encode(call),
      decodeReply,
      decodeStream,
    }),
    authorize(_url, _body, key = settings.apiKey): Headers {
      return key ? { 'x-api-key': key } : {};
    },
    decodeError,
    files: (options) => anthropicFiles(settings, baseUrl, options),
  };
}
