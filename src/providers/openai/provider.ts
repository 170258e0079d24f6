import type { SettingsOf } from '../../config/provider-settings.js';
import type { Headers } from '../headers.js';
import { needsResponses, speaksOpenAi } from '../prepare/endpoint.js';
import type { Provider } from '../provider.js';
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
        ? responsesRequest(urlOf(settings, 'responses'), call, 'openai')
        : chatRequest(urlOf(settings, 'chat/completions', call.model), call),
    encodeTranscription: (call) => transcriptionRequest(urlOf(settings, 'audio/transcriptions', call.model), call),
    authorize(_url, _body, key = settings.apiKey): Headers {
      return key && settings.type === 'azure' ? { 'api-key': key } : bearer(key);
    },
    decodeError,
    files: (options) =>
      settings.type === 'openai' ? openAiFiles(settings, urlOf(settings, 'files'), options) : undefined,
  };
}

function urlOf(settings: Settings, path: string, deployment?: string): string {
  if (settings.type !== 'azure') return `${settings.baseUrl ?? 'https://api.openai.com/v1'}/${path}`;
  const root = `${settings.baseUrl.replace(/\/openai(\/v1)?$/, '')}/openai`;
  if (!settings.apiVersion) return `${root}/v1/${path}`;
  const scope = deployment ? `/deployments/${encodeURIComponent(deployment)}` : '';
  return `${root}${scope}/${path}?api-version=${encodeURIComponent(settings.apiVersion)}`;
}
