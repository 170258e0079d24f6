import { Agent } from 'undici';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Cancellation } from '../../src/core/cancellation.js';
import { overloaded } from '../../src/core/errors.js';
import { ProviderResponse } from '../../src/gateway/call/provider-response.js';
import { readObject } from '../../src/gateway/call/read-object.js';
import { startMock } from '../mocks/index.js';
import { startGateway } from '../support/gateway.js';
import { startRawProvider } from '../support/raw-provider.js';

const HI = [{ role: 'user', content: 'Hi' }];
const SSE = 'text/event-stream';
const data = (frame) => `data: ${JSON.stringify(frame)}\n\n`;
const START = data({ type: 'message_start', message: { id: 'msg_1' } });
const TEXT = data({ type: 'content_block_delta', index: 0, delta: { type: 'text_delta', text: 'a' } });

/** Answers with `opening`, and then sends what `next` gives every few milliseconds, until it gives nothing. */
async function dripping({ status = 200, type = SSE, opening = '', next }) {
  const provider = await startRawProvider(async ({ read, socket }) => {
    await read();
    socket.write(`HTTP/1.1 ${status} X\r\ncontent-type: ${type}\r\nconnection: close\r\n\r\n${opening}`);
    const timer = setInterval(() => {
      const text = next();
      if (text === undefined) socket.end();
      else socket.write(text);
    }, 20);
    socket.on('close', () => clearInterval(timer)).on('finish', () => clearInterval(timer));
  });
  onTestFinished(() => provider.close());
  return provider.settings;
}

async function gatewayOver(settings, model = 'claude-haiku-4-5', timeoutSeconds = 0.3) {
  const spare = await startMock('openai');
  const gateway = await startGateway({
    providers: { slow: { ...settings, timeoutSeconds }, openai: spare.settings },
    models: { both: { targets: [`slow/${model}`, 'openai/gpt-5.5'] } },
  });
  onTestFinished(() => Promise.all([gateway.close(), spare.close()]));
  return gateway;
}

test.each([
  ['comments', '/v1/chat/completions', 'anthropic', SSE, ': wait\n\n'],
  ['pings', '/v1/messages', 'anthropic', SSE, data({ type: 'ping' })],
  ['an event that never ends', '/v1/messages', 'anthropic', SSE, 'data: '],
  ['chunks with no choices', '/v1/chat/completions', 'openai', SSE, data({ choices: [] })],
  ['keep-alive events', '/v1/responses', 'openai', SSE, data({ type: 'keepalive' })],
  ['the white space of a plain reply', '/v1/chat/completions', 'anthropic', 'application/json', ' '],
])('a provider that sends only %s is left for the next', async (_name, path, kind, type, text) => {
  const settings = await dripping({ type, next: () => text });
  const gateway = await gatewayOver({ ...settings, type: kind }, kind === 'openai' ? 'gpt-5.5' : undefined);
  const turns = path === '/v1/responses' ? { input: HI } : { messages: HI };
  const response = await gateway.post(path, { model: 'both', stream: type === SSE, ...turns });
  await response.text();
  expect([response.status, response.headers.get('x-modalgate-model')]).toEqual([200, 'openai/gpt-5.5']);
});

test.each([
  ['/v1/messages', 'anthropic', START + TEXT, data({ type: 'ping' })],
  ['/v1/chat/completions', 'openai', '', data({ choices: [{ delta: { role: 'assistant', content: '' } }] })],
])('a stream on %s that goes on with nothing but keep-alives times out', async (path, type, opening, text) => {
  const gateway = await gatewayOver({ ...(await dripping({ opening, next: () => text })), type });
  expect(
    await (await gateway.post(path, { model: 'slow/claude-haiku-4-5', stream: true, messages: HI })).text(),
  ).toContain('upstream_timeout');
});

test('a stream of real events may outlast the timeout', async () => {
  const ending = data({ type: 'message_delta', delta: { stop_reason: 'end_turn' } }) + data({ type: 'message_stop' });
  const rest = [...Array(125).fill(TEXT), ending];
  const gateway = await gatewayOver(await dripping({ opening: START, next: () => rest.shift() }), undefined, 2);
  const response = await gateway.post('/v1/messages', { model: 'both', stream: true, messages: HI });
  expect(await response.text()).toContain('message_stop');
});

async function responseOf({ baseUrl }, timeoutMs = 10_000) {
  const agent = new Agent();
  onTestFinished(() => agent.destroy());
  const response = new ProviderResponse(new Cancellation(), timeoutMs);
  agent.dispatch({ origin: baseUrl, path: '/', method: 'POST' }, response);
  await response.started();
  return response;
}

test('the body of an error cannot be dripped for ever', async () => {
  const response = await responseOf(await dripping({ status: 500, next: () => ' ' }), 200);
  await expect(response.text(65_536)).rejects.toMatchObject({ kind: 'timeout' });
});

test('a plain reply is counted as it is read, unless it is small', async () => {
  const take = vi.fn(() => {
    throw overloaded('memory_budget', 'No room.');
  });
  const lease = { take, keepUntil() {} };
  const small = await responseOf(await dripping({ opening: '{"a":1}', next: () => undefined }));
  expect(await readObject(small, lease)).toEqual({ a: 1 });
  const endless = await responseOf(await dripping({ next: () => ' '.repeat(40_000) }));
  await expect(readObject(endless, lease)).rejects.toThrow('No room.');
  expect(take.mock.calls[0][0]).toBeGreaterThan(4 * 65_536);
});
