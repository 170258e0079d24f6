import type { SettingsOf } from '../../config/provider-settings.js';
import { bearer } from '../openai/bearer.js';
import { chatRequest } from '../openai/chat/encode.js';
import { decodeError } from '../openai/errors.js';
import { needsResponses, responsesRequest, speaksResponses } from '../openai/responses/encode.js';
import type { Provider } from '../provider.js';
import { xaiFiles } from './files.js';

export function createXai(settings: SettingsOf<'xai'>): Provider {
  const baseUrl = settings.baseUrl ?? 'https://api.x.ai/v1';
  return {
    speaks: speaksResponses,
    encode: (call) =>
      needsResponses(call)
        ? responsesRequest(`${baseUrl}/responses`, call, 'xai')
        : chatRequest(`${baseUrl}/chat/completions`, call),
    authorize: (_url, _body, key = settings.apiKey) => bearer(key),
    decodeError,
    files: (options) => xaiFiles(settings, baseUrl, options),
  };
}
