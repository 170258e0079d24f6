import Anthropic from '@anthropic-ai/sdk';
import { Page } from '@anthropic-ai/sdk/core/pagination';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import * as shapes from '../../src/http/openapi/shapes.js';
import { scratchDirectory } from '../support/cli.js';
import { png } from '../support/fixtures.js';
import { startGateway, type TestGateway } from '../support/gateway.js';

const MAX_BYTES = 100_000;
const OLDER = { headers: { 'anthropic-beta': 'some-other-beta, files-api-2025-04-14' } };

let gateway: TestGateway;
let client: Anthropic;
const connect = (apiKey: string, path = '/anthropic') =>
  new Anthropic({ baseURL: gateway.url + path, apiKey, authToken: null, maxRetries: 0 });

beforeEach(async () => {
  const keys = [
    { name: 'first', key: 'first' },
    { name: 'second', key: 'second' },
    { name: 'slow', key: 'slow', rpm: 1 },
  ];
  gateway = await startGateway({ keys, storage: { dir: scratchDirectory(), maxFileBytes: MAX_BYTES } }, 'first');
  client = connect('first');
});
afterEach(() => {
  vi.useRealTimers();
  return gateway.close();
});

const note = (text = 'hello') => new File([text], 'note.txt');
const upload = (rest = {}) => client.files.upload({ file: note(), ...rest });
const idsOf = (files: { id: string }[]) => files.map(({ id }) => id);
const refusal = (status: number, type: string) => ({ status, error: { type: 'error', error: { type } } });

async function uploadFiveNewestFirst() {
  const ids: string[] = [];
  while (ids.length < 5) ids.unshift((await upload()).id);
  return ids;
}

/** The SDK's older `files.list`, with the pager that it still ships. */
const listOlder = (query: object) => client.getAPIList('/v1/files', Page<Anthropic.FileMetadata>, { query, ...OLDER });

async function pagesFrom(first: { iterPages(): AsyncIterable<{ data: { id: string }[] }> }) {
  const pages: string[][] = [];
  for await (const { data } of first.iterPages()) pages.push(idsOf(data));
  return pages;
}

test.each(['/anthropic', ''])('a file is uploaded, described, listed, downloaded and deleted at "%s"', async (path) => {
  const { files } = connect('first', path);
  const bytes = await png();
  const file = await files.upload({ file: new File([new Uint8Array(bytes)], '図.jpg', { type: 'image/jpeg' }) });
  expect(shapes.AnthropicFile.parse(file)).toEqual(file);
  expect(file).toMatchObject({
    filename: '図.jpg',
    mime_type: 'image/png',
    size_bytes: bytes.length,
    expires_at: null,
  });
  expect(await files.retrieveMetadata(file.id)).toEqual(file);
  expect(await (await files.list().asResponse()).json()).toEqual({ data: [file], next_page: null });
  expect(Buffer.from(await (await files.download(file.id)).arrayBuffer())).toEqual(bytes);
  expect(await files.delete(file.id)).toEqual({ id: file.id, type: 'file_deleted' });
  await vi.waitFor(() =>
    expect(gateway.logs.flatMap((line) => line.request_type ?? [])).toEqual(
      ['upload', 'retrieve', 'list', 'download', 'delete'].map((verb) => `file_${verb}`),
    ),
  );
  await expect(files.retrieveMetadata(file.id)).rejects.toMatchObject(refusal(404, 'not_found_error'));
});

test('a file expires when it was asked to', async () => {
  const file = await upload({ expires_in_seconds: 7_776_000 });
  expect(Date.parse(file.expires_at ?? '') - Date.parse(file.created_at)).toBe(7_776_000_000);
  vi.useFakeTimers({ toFake: ['Date'], now: Date.parse(file.expires_at ?? '') });
  await expect(client.files.download(file.id)).rejects.toMatchObject({ status: 404 });
});

test.each([3599, 7_776_001, 3600.5, 'soon', ''])('an expiry of "%s" is refused, and nothing is kept', async (given) => {
  await expect(upload({ expires_in_seconds: given })).rejects.toMatchObject({
    status: 400,
    error: { error: { param: 'expires_in_seconds' } },
  });
  expect((await client.files.list()).data).toEqual([]);
});

test('an id from either door works at the other', async () => {
  const { files } = gateway.openai;
  const ours = await upload();
  expect(await files.retrieve(ours.id)).toMatchObject({ object: 'file', bytes: 5, purpose: 'user_data' });
  const theirs = await files.create({ file: note('other'), purpose: 'assistants' });
  expect(await (await client.files.download(theirs.id)).text()).toBe('other');
  expect(idsOf((await client.beta.files.list()).data)).toEqual([theirs.id, ours.id]);
  await client.files.delete(theirs.id);
  await files.delete(ours.id);
  expect((await files.list()).data).toEqual([]);
});

test('another tenant sees nothing of a file', async () => {
  const { id } = await upload();
  const { files } = connect('second');
  for (const call of ['retrieveMetadata', 'download', 'delete'] as const) {
    await expect(files[call](id)).rejects.toMatchObject(refusal(404, 'not_found_error'));
  }
  expect((await files.list()).data).toEqual([]);
  expect((await files.list({ ids: [id] })).data).toEqual([]);
  expect(await client.files.retrieveMetadata(id)).toMatchObject({ id });
});

describe('listing', () => {
  test('pages newest first, even when a page is deleted on the way', async () => {
    const [a, b, c, d, e] = await uploadFiveNewestFirst();
    const first = await client.files.list({ limit: 2, page: null, ids: null });
    for (const { id } of first.data) await client.files.delete(id);
    expect(await pagesFrom(first)).toEqual([[a, b], [c, d], [e]]);
  });

  test('by ids gives each known file once', async () => {
    const [a = '', , c = ''] = await uploadFiveNewestFirst();
    expect(await pagesFrom(await client.files.list({ ids: [c, 'file_011unknown', a, c] }))).toEqual([[a, c]]);
    expect(await pagesFrom(await client.files.list({ ids: [c] }))).toEqual([[c]]);
  });

  test('by scope finds nothing', async () => {
    await upload();
    expect((await client.beta.files.list({ scope_id: 'sesn_1' })).data).toEqual([]);
  });

  test('in the older shape pages both ways', async () => {
    const [a, b, c, d, e] = await uploadFiveNewestFirst();
    expect(await pagesFrom(await listOlder({ limit: 2 }))).toEqual([[a, b], [c, d], [e]]);
    expect(await pagesFrom(await listOlder({ limit: 3, before_id: e }))).toEqual([[b, c, d], [a]]);

    const body = await (await listOlder({ limit: 1, after_id: d }).asResponse()).json();
    expect(body).toEqual({
      data: [await client.files.retrieveMetadata(`${e}`, {}, OLDER)],
      first_id: e,
      last_id: e,
      has_more: false,
    });
    expect(shapes.AnthropicFileList.parse(body)).toEqual(body);
  });

  test.each([
    ['limit', { limit: 1001 }, {}],
    ['limit', { limit: 1, ids: ['a'] }, {}],
    ['ids[]', { ids: Array.from({ length: 101 }, (_, index) => `${index}`) }, {}],
    ['after_id', { after_id: 'a' }, {}],
    ['page', { page: 'a' }, OLDER],
    ['after_id', { after_id: 'a', before_id: 'b' }, OLDER],
  ])('refuses a bad %s (%#)', async (param, query, options) => {
    await expect(client.get('/v1/files', { query, ...options })).rejects.toMatchObject({
      status: 400,
      error: { error: { type: 'invalid_request_error', param } },
    });
  });
});

describe('errors', () => {
  test.each(['/anthropic', ''])('at "%s" come in the envelope that the SDK reads', async (path) => {
    await expect(connect('wrong', path).files.list()).rejects.toMatchObject(refusal(401, 'authentication_error'));
    const tooLarge = connect('first', path).files.upload({ file: note('x'.repeat(MAX_BYTES + 1)) });
    await expect(tooLarge).rejects.toMatchObject(refusal(413, 'request_too_large'));
    const { files } = connect('slow', path);
    await expect(Promise.all([files.list(), files.list(), files.list()])).rejects.toMatchObject(
      refusal(429, 'rate_limit_error'),
    );
  });

  test('and replies carry the request id where the SDK looks for it', async () => {
    const { request_id, response } = await upload().withResponse();
    expect(request_id).toMatch(/^[\w-]{36}$/);
    expect(request_id).toBe(response.headers.get('x-request-id'));
  });

  test.each([
    ['/anthropic', 404],
    ['/anthropic/v1/skills?beta=true', 404],
    ['/v1/messages?beta=true', 404],
    ['/v1/messages/batches', 404],
    ['/anthropic/v1/files/%zz', 400],
  ])("GET %s is a %i in Anthropic's envelope", async (path, status) => {
    const response = await fetch(gateway.url + path);
    expect(response.status).toBe(status);
    expect(shapes.AnthropicError.parse(await response.json()).request_id).toBe(response.headers.get('request-id'));
  });

  test.each(['/v1/embeddings', '/anthropics', '/v1/messages2', '/x?/anthropic/'])(
    "GET %s is a 404 in OpenAI's",
    async (path) => {
      const response = await fetch(gateway.url + path);
      expect(response.status).toBe(404);
      expect(await response.json()).toEqual({ error: expect.objectContaining({ code: 'route_not_found' }) });
    },
  );
});
