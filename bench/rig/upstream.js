// A stand-in for four providers that does as little as it can. Usage: node upstream.js PORT
// GET /expect?bytes=N&stream=0|1&paced=0|1 says what the next calls are; a shorter body gets a 400, since it lost its file.
import { createServer } from 'node:http';
import { EventStreamCodec } from '@smithy/eventstream-codec';

const WORDS = Array.from({ length: 200 }, (_, index) => ` word${index}`);
const TEXT = 'The answer is forty-two. '.repeat(8);
const sse = (data) => `${data.type ? `event: ${data.type}\n` : ''}data: ${JSON.stringify(data)}\n\n`;
const codec = new EventStreamCodec(
  (bytes) => Buffer.from(bytes).toString(),
  (text) => Buffer.from(text),
);
const frame = (type, data) => {
  const headers = { ':message-type': 'event', ':event-type': type, ':content-type': 'application/json' };
  const typed = Object.entries(headers).map(([name, value]) => [name, { type: 'string', value }]);
  return codec.encode({ headers: Object.fromEntries(typed), body: Buffer.from(JSON.stringify(data)) });
};

const message = {
  id: 'msg_1',
  type: 'message',
  role: 'assistant',
  model: 'claude-sonnet-5-5',
  usage: { input_tokens: 250, output_tokens: 200 },
};
const candidate = (text, finishReason) => ({
  candidates: [{ content: { role: 'model', parts: [{ text }] }, finishReason, index: 0 }],
  usageMetadata: { promptTokenCount: 250, candidatesTokenCount: 200, totalTokenCount: 450 },
  modelVersion: 'gemini-3.8-flash',
});
const completion = { id: 'chatcmpl-1', object: 'chat.completion.chunk', created: 1, model: 'gpt-5.5' };
const chunk = (delta, finish_reason = null) =>
  sse({ ...completion, choices: [{ index: 0, delta, finish_reason }], usage: null });
const openAiUsage = { prompt_tokens: 250, completion_tokens: 200, total_tokens: 450 };
const bedrockUsage = { inputTokens: 250, outputTokens: 200, totalTokens: 450 };

const PROVIDERS = [
  {
    path: '/messages',
    plain: { ...message, content: [{ type: 'text', text: TEXT }], stop_reason: 'end_turn' },
    opening: [
      sse({ type: 'message_start', message: { ...message, content: [] } }),
      sse({ type: 'content_block_start', index: 0, content_block: { type: 'text', text: '' } }),
    ],
    delta: (text) => sse({ type: 'content_block_delta', index: 0, delta: { type: 'text_delta', text } }),
    ending: [
      sse({ type: 'content_block_stop', index: 0 }),
      sse({ type: 'message_delta', delta: { stop_reason: 'end_turn' }, usage: { output_tokens: 200 } }),
      sse({ type: 'message_stop' }),
    ],
  },
  {
    path: 'enerateContent',
    plain: candidate(TEXT, 'STOP'),
    opening: [],
    delta: (text) => sse(candidate(text)),
    ending: [sse(candidate('', 'STOP'))],
  },
  {
    path: '/chat/completions',
    plain: {
      ...completion,
      object: 'chat.completion',
      choices: [{ index: 0, message: { role: 'assistant', content: TEXT }, finish_reason: 'stop' }],
      usage: openAiUsage,
    },
    opening: [chunk({ role: 'assistant', content: '' })],
    delta: (content) => chunk({ content }),
    ending: [chunk({}, 'stop'), sse({ ...completion, choices: [], usage: openAiUsage }), 'data: [DONE]\n\n'],
  },
  {
    path: '/converse',
    streamType: 'application/vnd.amazon.eventstream',
    plain: {
      output: { message: { role: 'assistant', content: [{ text: TEXT }] } },
      stopReason: 'end_turn',
      usage: bedrockUsage,
    },
    opening: [frame('messageStart', { role: 'assistant' })],
    delta: (text) => frame('contentBlockDelta', { contentBlockIndex: 0, delta: { text } }),
    ending: [
      frame('contentBlockStop', { contentBlockIndex: 0 }),
      frame('messageStop', { stopReason: 'end_turn' }),
      frame('metadata', { usage: bedrockUsage }),
    ],
  },
].map((provider) => ({
  ...provider,
  plain: JSON.stringify(provider.plain),
  events: [...provider.opening, ...WORDS.map(provider.delta), ...provider.ending].map((event) => Buffer.from(event)),
}));

let expected = new URLSearchParams();
/** Paced streams, which get one delta for each GET /step and end at GET /finish. */
const held = new Map();

function control(request, response) {
  const { pathname, searchParams } = new URL(request.url, 'http://upstream');
  if (pathname === '/expect') expected = searchParams;
  for (const [stream, provider] of held) {
    if (pathname === '/step') stream.write(provider.delta(searchParams.get('text')));
    if (pathname === '/finish') stream.end(Buffer.concat(provider.ending.map((event) => Buffer.from(event))));
  }
  if (pathname === '/finish') held.clear();
  response.end();
}

createServer({ keepAliveTimeout: 120_000 }, (request, response) => {
  if (request.method === 'GET') return control(request, response);
  let bytes = 0;
  request.on('data', (piece) => {
    bytes += piece.length;
  });
  request.on('end', () => {
    const provider = PROVIDERS.find(({ path }) => request.url.includes(path));
    if (!provider || bytes < Number(expected.get('bytes')))
      return response.writeHead(400).end('{"error":{"message":"short body"}}');
    if (expected.get('stream') !== '1') {
      return response
        .writeHead(200, { 'content-type': 'application/json', 'content-length': provider.plain.length })
        .end(provider.plain);
    }
    response.writeHead(200, { 'content-type': provider.streamType ?? 'text/event-stream' });
    const isPaced = expected.get('paced') === '1';
    for (const event of isPaced ? provider.opening : provider.events) response.write(event);
    if (isPaced) held.set(response, provider);
    else response.end();
  });
}).listen({ port: Number(process.argv[2]), host: '127.0.0.1', backlog: 4096 });
