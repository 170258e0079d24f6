import { chatAnswer } from './chat/reply.js';
import { API_KEY, bearer, header } from './credentials.js';
import { openai } from './openai/index.js';
import { type OpenAiModel, openAiModel } from './openai/models.js';
import { acceptResponses, checkChat } from './openai/request.js';
import { rejectIf } from './rejection.js';
import { deleteResponseRoute } from './responses/store.js';
import { count } from './seen.js';
import { openAiTranscription, transcriptionRoute } from './transcription.js';
import type { Answer, Provider, Received } from './types.js';

/** A deployment may have any name. One not named after a model is taken to be GPT-4o. */
function lookup(deployment: string): OpenAiModel {
  return openAiModel(deployment) ?? { input: 'vision' };
}

/** On every model (Azure/azure-rest-api-specs#46145). */
function checkImageCount({ seen }: Received): void {
  rejectIf(count(seen, 'image') > 50, 'Too many images in request. Max is 50.');
}

async function acceptResponse(request: Received): Promise<Answer> {
  const answer = await acceptResponses(request, lookup);
  checkImageCount(request);
  return answer;
}

async function acceptChat(request: Received, deployment?: string): Promise<Answer> {
  const body = await checkChat(request, lookup, deployment);
  checkImageCount(request);
  rejectIf(
    body.messages.some(({ content }) => typeof content === 'string' && content.length > 1_048_576),
    'Invalid content: string too long.',
  );
  return chatAnswer(body, { filterResults: true });
}

export const azure: Provider = {
  settings: (url) => ({ baseUrl: url, apiKey: API_KEY }),
  authenticate(request, keys) {
    rejectIf(
      !keys.has(header(request, 'api-key') || bearer(request)),
      'Access denied due to invalid subscription key.',
      { status: 401 },
    );
    const classic = !request.path.startsWith('/openai/v1/');
    rejectIf(classic && !/[?&]api-version=[^&]/.test(request.path), 'Resource not found', { status: 404, code: '404' });
  },
  routes: [
    { method: 'POST', path: /^\/openai\/v1\/chat\/completions$/, accept: (request) => acceptChat(request) },
    {
      method: 'POST',
      path: /^\/openai\/deployments\/(?<name>[^/]+)\/chat\/completions$/,
      accept: (request, { name = '' }) => acceptChat(request, decodeURIComponent(name)),
    },
    { method: 'POST', path: /^\/openai(\/v1)?\/responses$/, accept: acceptResponse },
    deleteResponseRoute(/^\/openai(\/v1)?\/responses\/(?<id>[^/]+)$/),
    transcriptionRoute(/^\/openai\/(v1|deployments\/(?<name>[^/]+))\/audio\/transcriptions$/, openAiTranscription),
  ],
  envelope: openai.envelope,
};
