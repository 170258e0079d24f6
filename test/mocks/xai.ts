import { readChatPart, readMessages, readSettings } from './chat/read.js';
import { chatAnswer } from './chat/reply.js';
import { type ChatPart, chatShape } from './chat/shape.js';
import { API_KEY, bearer } from './credentials.js';
import { countPdfPages, MB, readImage } from './media.js';
import { xaiFiles } from './openai/files.js';
import { parse, rejectIf } from './rejection.js';
import { readResponses } from './responses/read.js';
import { responsesAnswer } from './responses/reply.js';
import type { ResponsesBody } from './responses/shape.js';
import { deleteResponseRoute } from './responses/store.js';
import { count } from './seen.js';
import type { Answer, Json, Provider, Received, Seen } from './types.js';
import { newId } from './wire.js';

const TEXT_ONLY = /^grok-(code-fast-1|3|3-mini|4)$/;
const NOT_REASONING = /non-reasoning|^grok-3$/;
const EFFORTS: [RegExp, string[]][] = [
  [/^grok-(4\.20|build)/, []],
  [/^grok-4\.5/, ['low', 'medium', 'high']],
  [/^grok-(4\.[6-9]|[5-9])/, ['low', 'medium', 'high', 'xhigh']],
];

async function checkGrok(seen: Seen): Promise<void> {
  const { model, effort } = seen;
  rejectIf(!/^grok-(\d|code|build)/.test(model), `Model not found: ${model}`, { code: 'invalid-argument' });
  const efforts = EFFORTS.find(([pattern]) => pattern.test(model))?.[1];
  rejectIf(effort && efforts?.includes(effort) === false, `Model ${model} does not support reasoningEffort ${effort}.`);
  rejectIf(count(seen, 'audio') || count(seen, 'video'), 'Unknown content part type.');
  for (const { kind, mime, bytes } of seen.media) {
    rejectIf(kind === 'image' && TEXT_ONLY.test(model), 'Image inputs are not supported by this model.');
    if (!bytes) continue;
    rejectIf(bytes.length > (kind === 'image' ? 20 : 50) * MB, `The ${kind} is too large.`);
    if (mime === 'application/pdf') await countPdfPages(bytes);
    else rejectIf(kind === 'document' && !mime.startsWith('text/'), `Unsupported file type ${mime}.`);
    if (kind !== 'image') continue;
    const { width, height } = await readImage(bytes, ['image/jpeg', 'image/png'], 'invalid_image');
    rejectIf(
      Math.min(width, height) < 8 || width * height < 512,
      `Image dimensions ${width}x${height} are too small.`,
      { code: 'invalid_image' },
    );
  }
}

function readPart(part: ChatPart, role: string): ReturnType<typeof readChatPart> {
  rejectIf(
    part.type === 'file',
    'File content is not supported on /v1/chat/completions. Please use /v1/responses instead.',
  );
  rejectIf(
    part.type === 'image_url' && role !== 'user' && role !== 'tool',
    'Images are only allowed in user and tool messages.',
  );
  return readChatPart(part);
}

async function acceptChat({ body: raw, seen }: Received): Promise<Answer> {
  const body = parse(chatShape, raw, (name) => `Argument not supported: ${name}`);
  readSettings(body, seen);
  readMessages(body.messages, readPart, seen);
  const refuse = (broken: boolean, name: string) =>
    rejectIf(broken, `Model ${body.model} does not support parameter ${name}.`);
  const reasons = !NOT_REASONING.test(body.model);
  refuse(body.presence_penalty != null, 'presencePenalty');
  refuse(reasons && body.frequency_penalty != null, 'frequencyPenalty');
  refuse(reasons && body.stop != null, 'stop');
  await checkGrok(seen);
  return chatAnswer(body, {
    reasoning: 'reasoning_content',
    reasoningOutsideCompletion: true,
    callId: () => newId('call-', 38),
    failure: { code: 'Internal error', error: 'The server had an error.' },
  });
}

/** What OpenAI takes and xAI does not: maximhq/bifrost#5428, lidge-jun/opencodex#2239 and #2240, 10-X-eng/vibecad#4. */
function checkDifferences(body: ResponsesBody): void {
  for (const { type } of [...(body.tools ?? []), ...body.input]) {
    rejectIf(
      /^(namespace|custom|tool_search|additional_tools|agent_message)/.test(type),
      `unknown variant \`${type}\``,
      {
        status: 422,
      },
    );
  }
  rejectIf(
    body.tools?.some((tool) => 'external_web_access' in tool),
    'Argument not supported: external_web_access',
  );
  rejectIf(
    body.input.some((item) => item.type === 'reasoning' && (item as Json).content === null),
    'Could not decode the compaction blob.',
  );
  rejectIf(
    body.instructions && body.previous_response_id,
    'Argument not supported: instructions and previous_response_id together',
  );
}

async function acceptResponses(request: Received): Promise<Answer> {
  const body = readResponses(request);
  checkDifferences(body);
  await checkGrok(request.seen);
  return responsesAnswer(body);
}

export const xai: Provider = {
  settings: (url) => ({ baseUrl: `${url}/v1`, apiKey: API_KEY }),
  authenticate(request, keys) {
    rejectIf(
      !keys.has(bearer(request)),
      'Incorrect API key provided: ***. You can obtain an API key from https://console.x.ai.',
    );
  },
  routes: [
    { method: 'POST', path: /^\/v1\/chat\/completions$/, accept: acceptChat },
    { method: 'POST', path: /^\/v1\/responses$/, accept: acceptResponses },
    deleteResponseRoute(/^\/v1\/responses\/(?<id>[^/]+)$/),
  ],
  files: xaiFiles,
  envelope: ({ status, message, code }) => ({
    body:
      status === 400 ? { code: code ?? 'Client specified an invalid argument', error: message } : { error: message },
  }),
};
