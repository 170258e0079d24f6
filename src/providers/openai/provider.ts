import type { SettingsOf } from '../../config/provider-settings.js';
import type { Headers } from '../headers.js';
import { needsResponses, speaksOpenAi } from '../prepare/endpoint.js';
import type { Provider } from '../provider.js';
import { resourceUrl } from '../resource-url.js';
import { bearer } from './bearer.js';
import { chatRequest } from './chat/encode.js';
import { decodeError } from './errors.js';
import { openAiFiles } from './files.js';
import { responsesRequest } from './responses/encode.js';
import { transcriptionRequest } from './transcription.js';

type Settings = SettingsOf<'openai' | 'azure' | 'openai-compatible'>;

export function createOpenAi(settings: Settings): Provider {
  return {
    speaks: (dialect, profile) => dialect !== 'chat' && speaksOpenAi(dialect, profile),
    encode: (call) =>
      needsResponses(call.request, call.profile)
        ? responsesRequest(resourceUrl(settings, 'responses'), call, 'openai')
        : chatRequest(resourceUrl(settings, 'chat/completions', call.model), call),
    encodeTranscription: (call) =>
      transcriptionRequest(resourceUrl(settings, 'audio/transcriptions', call.model), call),
    authorize(_url, _body, key = settings.apiKey): Headers {
      return key && settings.type === 'azure' ? { 'api-key': key } : bearer(key);
    },
    decodeError,
    files: (options) =>
      settings.type === 'openai' ? openAiFiles(settings, resourceUrl(settings, 'files'), options) : undefined,
  };
}
