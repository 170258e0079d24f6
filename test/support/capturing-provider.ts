import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';

const PLAIN_REPLIES = {
  messages: {
    id: 'msg_1',
    type: 'message',
    role: 'assistant',
    content: [{ type: 'text', text: 'ok' }],
    stop_reason: 'end_turn',
    usage: { input_tokens: 1, output_tokens: 1 },
  },
  completions: {
    id: 'chatcmpl-1',
    choices: [{ index: 0, message: { role: 'assistant', content: 'ok' }, finish_reason: 'stop' }],
    usage: { prompt_tokens: 1, completion_tokens: 1, total_tokens: 2 },
  },
  responses: {
    id: 'resp_1',
    status: 'completed',
    output: [{ type: 'message', id: 'msg_1', role: 'assistant', content: [{ type: 'output_text', text: 'ok' }] }],
    usage: { input_tokens: 1, output_tokens: 1 },
  },
};

/** Stands for every provider that speaks one of our dialects. Unlike the mocks it judges nothing, and only takes notes. */
export async function startCapturingProvider() {
  const requests = [];
  let replies = [];
  const server = createServer(async (request, response) => {
    const path = request.url ?? '';
    requests.push({ path, body: await json(request) });
    const { type = 'application/json', body = PLAIN_REPLIES[path.split('/').at(-1)] } = replies.shift() ?? {};
    response.writeHead(200, { 'content-type': type }).end(Buffer.isBuffer(body) ? body : JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const at = (baseUrl: string) => ({ apiKey: 'key', baseUrl });
  return {
    requests,
    /** For the config's `providers`. */
    entries: {
      anthropic: at(url),
      openai: at(`${url}/v1`),
      azure: at(url),
      xai: at(`${url}/v1`),
      mistral: at(`${url}/v1`),
      'openai-compatible': at(`${url}/v1`),
    },
    /** Forgets the requests so far, and gives these replies to the next ones. */
    reply(...next: { type?: string; body: unknown }[]) {
      requests.length = 0;
      replies = next;
    },
    async close() {
      server.closeAllConnections();
      await once(server.close(), 'close');
    },
  };
}

/** Each place where two JSON values differ. */
export function differences(given, sent, path = ''): { path: string; given: unknown; sent: unknown }[] {
  const shapeOf = (value) => (Array.isArray(value) ? value.length : typeof value === 'object' && value && 'object');
  if (typeof given !== 'object' || !given || shapeOf(given) !== shapeOf(sent)) {
    return given === sent ? [] : [{ path, given, sent }];
  }
  return Object.keys({ ...given, ...sent }).flatMap((key) =>
    differences(given[key], sent[key], path ? `${path}.${key}` : key),
  );
}
