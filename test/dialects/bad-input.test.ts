import { Readable } from 'node:stream';
import { request } from 'undici';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { startGateway, type TestGateway } from '../support/gateway.js';

let gateway: TestGateway;
beforeAll(async () => {
  gateway = await startGateway({ server: { maxBodyBytes: 1_000_000 } });
});
afterAll(() => gateway.close());

const model = 'preview/claude-sonnet-5-5';
const withParts = (...content: unknown[]) => ({ model, messages: [{ role: 'user', content }] });
const image = (url: unknown) => ({ type: 'image_url', image_url: { url } });
const nested = (depth: number) =>
  `{"model":"${model}","messages":[{"role":"user","content":"[[["}],"x":${'['.repeat(depth - 1)}${']'.repeat(depth - 1)}}`;

afterEach(async () => {
  expect((await gateway.post('/v1/chat/completions', withParts({ type: 'text', text: 'Still there?' }))).status).toBe(
    200,
  );
});

const PART = 'messages[0].content[0]';
test.each([
  ['no body', '', 400, 'invalid_request', null],
  ['broken JSON', '{"model": ', 400, 'invalid_request', null],
  ['bytes that are not UTF-8', Buffer.from('{"model":"\xe9"}', 'latin1'), 400, 'invalid_request', null],
  ['an array', '[]', 400, 'invalid_request', null],
  ['depth 129', nested(129), 400, 'invalid_request', null],
  ['a list of 50,001', { ...withParts('Hi'), x: Array(50_001).fill(0) }, 400, 'invalid_request', null],
  [
    "a provider's file in a tool",
    { ...withParts('Hi'), tools: [{ type: 'code', container: { file_ids: ['f'] } }] },
    404,
    'file_not_found',
    'tools[0]',
  ],
  [
    "a provider's file on a message",
    { model, messages: [{ role: 'user', content: 'Hi', attachments: [{ file_id: 'f' }] }] },
    404,
    'file_not_found',
    'messages[0]',
  ],
  ['no messages', { model, messages: [] }, 400, 'invalid_request', 'messages'],
  ['a mistyped field', { ...withParts('Hi'), temperature: 'hot' }, 400, 'invalid_request', 'temperature'],
  ['an unknown role', { model, messages: [{ role: 'robot' }] }, 400, 'invalid_request', 'messages[0].role'],
  ['an unknown part', withParts({ type: 'hologram' }), 400, 'invalid_request', PART],
  ['a part with no file', withParts(image(5)), 400, 'invalid_request', PART],
  ['bad base64', withParts(image('data:image/png;base64,@@@@')), 400, 'invalid_media', PART],
  ['long bad base64', withParts(image(`data:image/png;base64,${'iVBO'.repeat(9000)}*AAA`)), 400, 'invalid_media', PART],
  ['text in place of a picture', withParts(image('data:image/png;base64,aGVsbG8=')), 400, 'invalid_media', PART],
  ['an unknown file id', withParts({ type: 'file', file: { file_id: 'file-abc' } }), 404, 'file_not_found', PART],
  [
    '1,001 media parts',
    withParts(...Array(1001).fill(image('data:,a'))),
    400,
    'invalid_request',
    'messages[0].content[1000]',
  ],
  ['an unknown model', { ...withParts('Hi'), model: 'nobody/nothing' }, 404, 'model_not_found', 'model'],
  ['a model that is a path', { ...withParts('Hi'), model: 'gemini/../files' }, 404, 'model_not_found', 'model'],
  [
    'a provider with no key',
    { ...withParts('Hi'), model: 'claude-sonnet-5-5' },
    400,
    'provider_not_configured',
    'model',
  ],
  ['a body past the limit', withParts('x'.repeat(3_000_000)), 413, 'request_too_large', null],
])('%s gets a clear error', async (_name, body, status, code, param) => {
  const response = await gateway.post('/v1/chat/completions', body);
  expect([response.status, await response.json()]).toMatchObject([status, { error: { code, param } }]);
});

test('depth 128 and a byte-order mark are accepted', async () => {
  expect((await gateway.post('/v1/chat/completions', `\ufeff${nested(128)}`)).status).toBe(200);
});

test('a body of unstated length is cut off at the limit', async () => {
  const body = Readable.from(Array(40).fill(Buffer.alloc(100_000, ' ')));
  const response = await request(`${gateway.url}/v1/chat/completions`, { method: 'POST', body });
  expect([response.statusCode, await response.body.json()]).toMatchObject([
    413,
    { error: { code: 'request_too_large' } },
  ]);
});

test.each([
  ['/v1/embeddings', 404, 'route_not_found'],
  ['/v1/models/%ff', 400, 'invalid_request'],
])('%s is answered in the envelope', async (path, status, code) => {
  const response = await fetch(gateway.url + path);
  expect([response.status, await response.json()]).toMatchObject([status, { error: { code } }]);
});

test("a caller's field names reach the warning header as short ASCII", async () => {
  const fields = Object.fromEntries(Array.from({ length: 300 }, (_, index) => [`é\r\nset-cookie: ${index}`, 1]));
  const response = await gateway.post('/v1/chat/completions', { ...withParts('Hi'), ...fields });
  expect(response.headers.get('x-modalgate-warnings')).toMatch(/^[\x20-\x7e]{100,1024}$/);
  expect(response.headers.get('set-cookie')).toBeNull();
});
