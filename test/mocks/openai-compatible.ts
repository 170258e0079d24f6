import { z } from 'zod';
import { readChatPart, readMessages, readSettings } from './chat/read.js';
import { chatAnswer } from './chat/reply.js';
import { type ChatBody, chatShape } from './chat/shape.js';
import { API_KEY, bearer } from './credentials.js';
import { isObject } from './json.js';
import { readImage, WEB_IMAGES } from './media.js';
import { checkMistralIds } from './mistral.js';
import { parse, rejectIf } from './rejection.js';
import { plainAnswer } from './respond.js';
import { readResponses } from './responses/read.js';
import { responsesAnswer } from './responses/reply.js';
import { responsesShape } from './responses/shape.js';
import { count, forcesTool } from './seen.js';
import { openAiTranscription, transcriptionRoute } from './transcription.js';
import type { Answer, Json, Provider, Received } from './types.js';

const SERVED = ['Qwen/Qwen3-8B', 'llama3.2:3b'];

/** What single servers were recorded to refuse. A base URL of `<url>/<server>/v1` picks one. */
const SERVER_RULES: Record<string, (request: Received) => void> = {
  deepseek({ body, seen }) {
    rejectIf(count(seen, 'image'), 'Failed to deserialize the JSON body: unknown variant `image_url`, expected `text`');
    const thinks = isObject(body.thinking) && body.thinking.type === 'enabled';
    rejectIf(thinks && forcesTool(seen), 'Thinking mode does not support this tool_choice');
  },
  llamacpp({ body, seen }) {
    rejectIf(count(seen, 'video'), 'unsupported content[].type');
    rejectIf(count(seen, 'image') && /^Qwen3-\d/.test(seen.model), 'image input is not supported', { status: 500 });
    rejectIf(body.json_schema && body.grammar, 'Cannot use both json_schema and grammar', { status: 500 });
  },
};

/** The body in OpenAI's terms: without the fields that a server ignores or gives a meaning of its own. */
function inCommonTerms(raw: Json): Json {
  const body = structuredClone(raw);
  const objects = (list: unknown): Json[] => (Array.isArray(list) ? list.filter(isObject) : []);
  const tools = objects(body.tools).filter(({ type }) => !String(type).startsWith('openrouter:'));
  const messages = objects(body.messages);
  for (const item of [...tools, ...messages.flatMap(({ content }) => objects(content))]) delete item.cache_control;
  for (const call of messages.flatMap((message) => objects(message.tool_calls))) delete call.index;
  const format = isObject(body.response_format) && body.response_format.json_schema;
  if (isObject(format)) format.name ??= 'response';
  return { ...body, tools: tools.length > 0 ? tools : undefined };
}

const shape = chatShape.extend({ reasoning_effort: z.string().nullish() }).loose();

async function acceptChat(request: Received, { server = '' }: Record<string, string | undefined>): Promise<Answer> {
  const { seen } = request;
  const body = parse(
    shape,
    inCommonTerms(request.body),
    (_, path) => `${path}: Extra inputs are not permitted`,
  ) as ChatBody;
  readSettings(body, seen);
  readMessages(body.messages, readChatPart, seen);
  rejectIf(count(seen, 'document') && server !== 'openrouter', 'Unknown part type: file');
  rejectIf(body.stream_options && !body.stream, 'Stream options can only be defined when `stream=True`.');
  SERVER_RULES[server]?.(request);
  if (/mistral/i.test(body.model)) checkMistralIds(seen);
  for (const { kind, bytes } of seen.media) if (kind === 'image' && bytes) await readImage(bytes, WEB_IMAGES);
  return chatAnswer(body, { reasoning: 'reasoning_content' });
}

/** A vLLM server, which serves any model name and ignores top-level fields that it does not know. */
export const openaiCompatible: Provider = {
  settings: (url) => ({ baseUrl: `${url}/v1`, apiKey: API_KEY }),
  authenticate: (request, keys) => rejectIf(!keys.has(bearer(request)), 'Unauthorized', { status: 401 }),
  routes: [
    { method: 'POST', path: /^(\/(?<server>[\w-]+))?\/v1\/chat\/completions$/, accept: acceptChat },
    {
      method: 'POST',
      path: /^(\/[\w-]+)?\/v1\/responses$/,
      accept: async (request) => responsesAnswer(readResponses(request, responsesShape.loose())),
    },
    {
      method: 'GET',
      path: /^\/v1\/models$/,
      accept: async () => plainAnswer({ object: 'list', data: SERVED.map((id) => ({ id, object: 'model' })) }),
    },
    transcriptionRoute(/^\/v1\/audio\/transcriptions$/, openAiTranscription),
  ],
  envelope: ({ status, message, param = null }) => ({
    body: { error: { message, type: status >= 500 ? 'InternalServerError' : 'BadRequestError', param, code: status } },
  }),
};
