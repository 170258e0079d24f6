import type { SettingsOf } from '../../config/provider-settings.js';
import type { Headers } from '../headers.js';
import type { Provider } from '../provider.js';
import { counterOf } from './count.js';
import { vertexCredentials } from './credentials.js';
import { decodeReply } from './decode.js';
import { encode } from './encode.js';
import { decodeError } from './errors.js';
import { geminiFiles } from './files.js';
import { vertexStaging } from './staging.js';
import { decodeStream } from './stream.js';

const GEMINI_ORIGIN = 'https://generativelanguage.googleapis.com';

type Settings = SettingsOf<'gemini' | 'vertex'>;

export function createGemini(settings: Settings): Provider {
  const models = modelsUrl(settings);
  const oauth = settings.type === 'vertex' && settings.project ? vertexCredentials(settings) : undefined;
  return {
    encode(call) {
      const verb = call.request.stream ? 'streamGenerateContent?alt=sse' : 'generateContent';
      const modelUrl = `${models}/${encodeURIComponent(call.model)}`;
      const body = encode(call);
      const { profile } = call;
      return {
        url: `${modelUrl}:${verb}`,
        body,
        counter: () => counterOf(settings.type, modelUrl, call.model, body),
        decodeReply: (reply, emit) => decodeReply(reply, emit, profile),
        decodeStream: (emit) => decodeStream(emit, profile),
      };
    },
    authorize(_url, _body, callerKey): Headers | Promise<Headers> {
      if (oauth) return oauth(callerKey);
      const key = callerKey ?? settings.apiKey;
      return key ? { 'x-goog-api-key': key } : {};
    },
    decodeError,
    files(options) {
      if (settings.type === 'gemini') return geminiFiles(settings, settings.baseUrl ?? GEMINI_ORIGIN, options);
      // Express mode has only an API key, which Cloud Storage does not take.
      return oauth && vertexStaging(settings, oauth, options);
    },
  };
}

function modelsUrl(settings: Settings): string {
  const { baseUrl, apiVersion } = settings;
  if (settings.type === 'gemini') return `${baseUrl ?? GEMINI_ORIGIN}/${apiVersion}/models`;
  const { project, location } = settings;
  const scope = project ? `/projects/${project}/locations/${location}` : '';
  return `${baseUrl ?? vertexOrigin(project ? location : 'global')}/${apiVersion}${scope}/publishers/google/models`;
}

function vertexOrigin(location: string): string {
  if (location === 'global') return 'https://aiplatform.googleapis.com';
  if (location === 'us' || location === 'eu') return `https://aiplatform.${location}.rep.googleapis.com`;
  return `https://${location}-aiplatform.googleapis.com`;
}
