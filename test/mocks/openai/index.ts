import { chatAnswer } from '../chat/reply.js';
import { API_KEY, bearer } from '../credentials.js';
import { reject, rejectIf } from '../rejection.js';
import { deleteResponseRoute } from '../responses/store.js';
import { openAiTranscription, transcriptionRoute } from '../transcription.js';
import type { Provider } from '../types.js';
import { openAiFiles } from './files.js';
import { type OpenAiModel, openAiModel } from './models.js';
import { acceptResponses, checkChat } from './request.js';

const CODES: Record<number, string> = { 401: 'invalid_api_key', 404: 'model_not_found', 429: 'rate_limit_exceeded' };

function lookup(id: string): OpenAiModel {
  return (
    openAiModel(id) ?? reject(`The model \`${id}\` does not exist or you do not have access to it.`, { status: 404 })
  );
}

/** The Responses API answers an unknown model with a 400. */
function lookupForResponses(id: string): OpenAiModel {
  return (
    openAiModel(id) ??
    reject(`The requested model '${id}' does not exist.`, { code: 'model_not_found', param: 'model' })
  );
}

export const openai: Provider = {
  settings: (url) => ({ baseUrl: `${url}/v1`, apiKey: API_KEY }),
  authenticate: (request, keys) => rejectIf(!keys.has(bearer(request)), 'Incorrect API key provided.', { status: 401 }),
  routes: [
    {
      method: 'POST',
      path: /^\/v1\/chat\/completions$/,
      accept: async (request) => chatAnswer(await checkChat(request, lookup)),
    },
    { method: 'POST', path: /^\/v1\/responses$/, accept: (request) => acceptResponses(request, lookupForResponses) },
    deleteResponseRoute(/^\/v1\/responses\/(?<id>[^/]+)$/),
    transcriptionRoute(/^\/v1\/audio\/transcriptions$/, openAiTranscription),
  ],
  files: openAiFiles,
  envelope: ({ status, message, param = null, code = CODES[status] ?? null }) => ({
    body: { error: { message, type: status >= 500 ? 'server_error' : 'invalid_request_error', param, code } },
  }),
};
