import { readChatPart, readMessages, readSettings } from './chat/read.js';
import { chatAnswer } from './chat/reply.js';
import { chatShape } from './chat/shape.js';
import { API_KEY, bearer } from './credentials.js';
import { readImage, WEB_IMAGES } from './media.js';
import { checkMistralIds } from './mistral.js';
import { parse, rejectIf } from './rejection.js';
import { count } from './seen.js';
import { openAiTranscription, transcriptionRoute } from './transcription.js';
import type { Answer, Provider, Received } from './types.js';

async function acceptChat({ body: raw, seen }: Received): Promise<Answer> {
  const body = parse(chatShape.loose(), raw, (_, path) => `${path}: Extra inputs are not permitted`);
  readSettings(body, seen);
  readMessages(body.messages, readChatPart, seen);
  rejectIf(count(seen, 'document'), 'Unknown part type: file');
  rejectIf(body.stream_options && !body.stream, 'Stream options can only be defined when `stream=True`.');
  if (/mistral/i.test(body.model)) checkMistralIds(seen);
  for (const { kind, bytes } of seen.media) if (kind === 'image' && bytes) await readImage(bytes, WEB_IMAGES);
  return chatAnswer(body, { reasoning: 'reasoning_content' });
}

/** A vLLM server, which serves any model name and ignores top-level fields that it does not know. */
export const openaiCompatible: Provider = {
  settings: (url) => ({ baseUrl: `${url}/v1`, apiKey: API_KEY }),
  authenticate: (request, keys) => rejectIf(!keys.has(bearer(request)), 'Unauthorized', { status: 401 }),
  routes: [
    { method: 'POST', path: /^\/v1\/chat\/completions$/, accept: acceptChat },
    transcriptionRoute(/^\/v1\/audio\/transcriptions$/, openAiTranscription),
  ],
  envelope: ({ status, message, param = null }) => ({
    body: { error: { message, type: status >= 500 ? 'InternalServerError' : 'BadRequestError', param, code: status } },
  }),
};
