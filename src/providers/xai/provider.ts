import type { SettingsOf } from '../../config/provider-settings.js';
import { bearer } from '../openai/bearer.js';
import { chatRequest } from '../openai/chat/encode.js';
import { decodeError } from '../openai/errors.js';
import { responsesRequest } from '../openai/responses/encode.js';
import { needsResponses, speaksOpenAi } from '../prepare/endpoint.js';
import type { Provider } from '../provider.js';
import { xaiFiles } from './files.js';

export function createXai(settings: SettingsOf<'xai'>): Provider {
  const baseUrl = settings.baseUrl ?? 'https://api.x.ai/v1';
  return {
    speaks: (dialect, profile) => dialect !== 'chat' && speaksOpenAi(dialect, profile),
    encode: (call) =>
      needsResponses(call.request, call.profile)
        ? responsesRequest(`${baseUrl}/responses`, call, 'xai')
        : chatRequest(`${baseUrl}/chat/completions`, call),
    authorize: (_url, _body, key = settings.apiKey) => bearer(key),
    decodeError,
    files: (options) => xaiFiles(settings, baseUrl, options),
  };
}
