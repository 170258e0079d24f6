import { createHash, randomBytes } from 'node:crypto';
import { Agent, request } from 'undici';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it, vi } from 'vitest';
import { providerSettingsSchema } from '../../src/config/provider-settings.js';
import { GatewayError } from '../../src/core/errors.js';
import { BytesPayload } from '../../src/core/payload.js';
import type { OutgoingFile, RemoteFiles } from '../../src/core/remote-files.js';
import { writeJson } from '../../src/core/spliced-json.js';
import { MB } from '../../src/core/units.js';
import { createProvider } from '../../src/providers/create-provider.js';
import { type Mock, startMock } from '../mocks/index.js';

const dispatcher = new Agent();
const { signal } = new AbortController();
const sha256 = (bytes: Buffer) => createHash('sha256').update(bytes).digest('hex');
const providerFor = (settings: object) => createProvider(providerSettingsSchema.parse(settings));

function outgoing(bytes = randomBytes(1000), rest: Partial<OutgoingFile> = {}): OutgoingFile {
  const key = `copies/${randomBytes(8).toString('hex')}`;
  return { payload: new BytesPayload(bytes), mime: 'application/pdf', key, ttlSeconds: 7200, ...rest };
}

const user = (part: object) => [{ role: 'user', content: [part] }];
const contents = (fileUri: string) => ({
  contents: [{ role: 'user', parts: [{ fileData: { mimeType: 'application/pdf', fileUri } }] }],
});

/** For each provider, the path and body of a chat call that refers to a PDF. */
const CHATS = {
  anthropic: (file_id: string) => [
    '/v1/messages',
    {
      model: 'claude-sonnet-5-5',
      max_tokens: 9,
      messages: user({ type: 'document', source: { type: 'file', file_id } }),
    },
  ],
  openai: (file_id: string) => [
    '/chat/completions',
    { model: 'gpt-4o', messages: user({ type: 'file', file: { file_id } }) },
  ],
  xai: (file_id: string) => [
    '/responses',
    { model: 'grok-4.5', input: [{ type: 'message', role: 'user', content: [{ type: 'input_file', file_id }] }] },
  ],
  gemini: (uri: string) => ['/v1beta/models/gemini-2.5-flash:generateContent', contents(uri)],
  vertex: (uri: string) => [
    '/v1/projects/p/locations/global/publishers/google/models/gemini-2.5-flash:generateContent',
    contents(uri),
  ],
  bedrock: (uri: string) => [
    '/model/amazon.nova-pro-v1%3A0/converse',
    {
      messages: [
        {
          role: 'user',
          content: [{ text: 'Read.' }, { document: { format: 'pdf', name: 'a', source: { s3Location: { uri } } } }],
        },
      ],
    },
  ],
} satisfies Record<string, (ref: string) => [string, object]>;

afterAll(() => dispatcher.close());
afterEach(() => vi.unstubAllEnvs());

describe.each(Object.keys(CHATS) as (keyof typeof CHATS)[])('%s files', (type) => {
  const isBucket = type === 'vertex' || type === 'bedrock';
  let mock: Mock;
  beforeAll(async () => {
    mock = await startMock(type);
  });
  beforeEach(() => mock.reset());
  afterAll(() => mock.close());

  const store = (settings = {}, callerKey?: string, through: Agent = dispatcher) =>
    providerFor({ ...mock.settings, ...(isBucket && { stagingBucket: 'bucket/staged' }), ...settings }).files?.({
      dispatcher: through,
      callerKey,
    }) as RemoteFiles;

  async function chat(ref: string) {
    const provider = providerFor(mock.settings);
    const [path, body] = CHATS[type](ref);
    const url = mock.settings.baseUrl + path;
    const headers = {
      'content-type': 'application/json',
      'anthropic-version': '2023-06-01',
      ...(await provider.authorize(url, writeJson(body))),
    };
    const reply = await request(url, { dispatcher, method: 'POST', headers, body: JSON.stringify(body) });
    const text = await reply.body.text();
    return reply.statusCode === 200 ? undefined : provider.decodeError(reply.statusCode, reply.headers, text);
  }

  it.each([1000, 17 * MB + 1])('uploads %i bytes that a chat can use until they are removed', async (size) => {
    const bytes = randomBytes(size);
    const copy = await store().upload(outgoing(bytes), signal);
    expect(mock.files.get(copy.id)).toMatchObject({ sha256: sha256(bytes), size, mime: 'application/pdf' });
    expect([copy.isReady, mock.uploads, mock.requests.length]).toEqual([true, 1, 0]);
    expect(await chat(copy.ref)).toBeUndefined();
    expect(mock.last.seen.media[0]?.sha256).toBe(sha256(bytes));

    await store().remove(copy.id, signal);
    await store().remove(copy.id, signal);
    expect(await chat(copy.ref)).toMatchObject({ kind: 'stale-file' });
  });

  it('takes an expired copy for a stale one', async () => {
    const copy = await store().upload(outgoing(), signal);
    Object.assign(mock.files.get(copy.id) ?? {}, { expiresAt: 1 });
    expect(await chat(copy.ref)).toMatchObject({ kind: 'stale-file' });
  });

  it.each([
    [401, 'auth'],
    [404, 'invalid'],
    [429, 'rate-limit'],
    [500, 'server'],
  ])('reports a %i as %s', async (status, kind) => {
    mock.fileFaults = { status };
    await expect(store().upload(outgoing(), signal)).rejects.toMatchObject({ kind, status });
  });

  it('reports a removal that failed', async () => {
    const { id } = await store().upload(outgoing(), signal);
    mock.fileFaults = { status: 503 };
    await expect(store().remove(id, signal)).rejects.toMatchObject({ kind: 'overloaded', retryable: true });
  });

  it('keeps nothing when the source breaks midway, and passes its error on', async () => {
    const broken = new GatewayError('file_not_found', 'The file was deleted.');
    const file = outgoing(Buffer.alloc(20 * MB));
    await file.payload.sha256();
    file.payload.chunks = async function* () {
      yield Buffer.alloc(12 * MB);
      throw broken;
    };
    await expect(store().upload(file, signal)).rejects.toBe(broken);
    expect(mock.uploads).toBe(0);
  });

  it('stops when told to', async () => {
    mock.fileFaults = { uploadDelayMs: 200 };
    const stop = AbortSignal.timeout(20);
    await expect(store().upload(outgoing(), stop)).rejects.toMatchObject({ name: 'TimeoutError' });
  });

  it('keeps to the path prefix, headers and dispatcher, whatever the environment says', async () => {
    for (const name of ['ANTHROPIC_BASE_URL', 'GOOGLE_GEMINI_BASE_URL', 'AWS_ENDPOINT_URL'])
      vi.stubEnv(name, `${mock.url}/ambient`);
    vi.stubEnv('ANTHROPIC_CUSTOM_HEADERS', 'x-ambient: 1');
    vi.stubEnv('GOOGLE_GENAI_USE_VERTEXAI', 'true');
    const calls: { path: string; headers?: unknown }[] = [];
    const proxy = dispatcher.compose((dispatch) => (options, handler) => {
      calls.push(options);
      // S3 signs the path, so there the prefix stays and the mock reads it as the bucket.
      return dispatch(
        { ...options, path: type === 'bedrock' ? options.path : options.path.replace('/prefix', '') },
        handler,
      );
    });
    const baseUrl = mock.settings.baseUrl.replace(mock.url, `${mock.url}/prefix`);
    const files = store({ baseUrl, headers: { 'x-team': 'a' } }, undefined, proxy as Agent);
    await files.remove((await files.upload(outgoing(), signal)).id, signal);
    expect(calls).toHaveLength(type === 'gemini' ? 3 : 2);
    for (const { path, headers } of calls) {
      expect(path).toMatch(/^\/prefix\//);
      expect(headers).toHaveProperty('x-team', 'a');
      expect(headers).not.toHaveProperty('x-ambient');
    }
  });

  if (type !== 'bedrock')
    it("keeps a caller's files apart", async () => {
      mock.acceptKey('theirs');
      expect(store({}, 'theirs').credentialId).not.toBe(store().credentialId);
      const copy = await store({}, 'theirs').upload(outgoing(), signal);
      expect(await chat(copy.ref)).toMatchObject({ kind: 'stale-file' });
    });

  if (isBucket)
    it('stages under the path, and only with a bucket', async () => {
      const files = store({ baseUrl: `${mock.url}/models-only`, stagingEndpoint: mock.url });
      expect((await files.upload(outgoing(undefined, { key: 'k' }), signal)).ref).toMatch(
        /^(gs|s3):\/\/bucket\/staged\/k\.pdf$/,
      );
      expect(store({ stagingBucket: undefined })).toBeUndefined();
    });
  else
    it('cleans the name and brings the expiry into range', async () => {
      const copy = await store().upload(outgoing(undefined, { filename: '../報告"\r\n.docx', ttlSeconds: 5 }), signal);
      const expiresIn = type === 'gemini' ? 48 * 3600 : 3600;
      expect(mock.files.get(copy.id)).toMatchObject({ filename: '.._報告___.docx.pdf', expiresIn });
      expect(copy.expiresAt).toBeCloseTo(mock.files.get(copy.id)?.expiresAt ?? 0, -4);
      await store().upload(outgoing(undefined, { filename: 'x'.repeat(999), ttlSeconds: 1e9 }), signal);
    });

  if (type !== 'gemini') return;

  it('waits until a file is active', async () => {
    mock.fileFaults = { processingPolls: 2 };
    const copy = await store().upload(outgoing(), signal);
    expect(copy.isReady).toBe(false);
    expect((await chat(copy.ref))?.message).toMatch(/not in an ACTIVE state/);
    await store().whenReady?.(copy.id, signal);
    expect(await chat(copy.ref)).toBeUndefined();
  });

  it('tells failed, slow and vanished files apart', async () => {
    mock.fileFaults = { failProcessing: true };
    const failed = await store().upload(outgoing(), signal);
    await expect(store().whenReady?.(failed.id, signal)).rejects.toMatchObject({ kind: 'media' });
    mock.fileFaults = { processingPolls: Infinity };
    const { id } = await store().upload(outgoing(), signal);
    await expect(store({ processingTimeoutSeconds: 0.05 }).whenReady?.(id, signal)).rejects.toMatchObject({
      kind: 'timeout',
      retryable: false,
    });
    mock.files.delete(id);
    await expect(store().whenReady?.(id, signal)).rejects.toMatchObject({ kind: 'stale-file' });
  });
});

it.each(['azure', 'openai-compatible', 'mistral', 'cohere'])('%s has no file store', (type) => {
  expect(providerFor({ type, baseUrl: 'http://127.0.0.1' }).files?.({ dispatcher })).toBeUndefined();
});

it.each([
  ['anthropic', 'model: file-reader'],
  ['openai', 'The model `file-reader` does not exist or you do not have access to it.'],
  ['vertex', 'Publisher Model `file-reader` was not found or your project does not have access to it.'],
])('%s does not take an unknown model for a stale file', (type, message) => {
  expect(providerFor({ type }).decodeError(404, {}, JSON.stringify({ error: { message } })).kind).toBe('no-model');
});
