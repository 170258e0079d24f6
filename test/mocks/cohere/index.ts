import { API_KEY, bearer } from '../credentials.js';
import { rejectIf } from '../rejection.js';
import { cohereTranscription, transcriptionRoute } from '../transcription.js';
import type { Provider } from '../types.js';
import { newId } from '../wire.js';
import { acceptChat } from './request.js';

export const cohere: Provider = {
  settings: (url) => ({ baseUrl: url, apiKey: API_KEY }),
  authenticate: (request, keys) => rejectIf(!keys.has(bearer(request)), 'Incorrect API key provided.', { status: 401 }),
  routes: [
    { method: 'POST', path: /^\/v2\/chat$/, accept: acceptChat },
    transcriptionRoute(/^\/v2\/audio\/transcriptions$/, cohereTranscription),
  ],
  envelope: ({ message }) => ({ body: { id: newId(''), message } }),
};
