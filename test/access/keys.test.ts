import { createHash } from 'node:crypto';
import { request } from 'undici';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { createApp, readConfigText } from '../../src/index.js';
import { startMock } from '../mocks/index.js';
import { dataUrl, pdf, png } from '../support/fixtures.js';
import { startGateway, type TestGateway } from '../support/gateway.js';

const hello = { model: 'preview/claude-sonnet-5-5', messages: [{ role: 'user' as const, content: 'Hi' }] };

describe('with client keys', () => {
  let mock: Awaited<ReturnType<typeof startMock>>;
  let gateway: TestGateway;
  beforeAll(async () => {
    mock = await startMock('anthropic');
    const keys = [
      { name: 'search-team', tenant: 'search', key: 'plain-secret' },
      { name: 'trial', sha256: createHash('sha256').update('hashed-secret').digest('hex') },
    ];
    gateway = await startGateway({ keys, providers: { anthropic: mock.settings } }, 'plain-secret');
  });
  afterAll(() => Promise.all([gateway.close(), mock.close()]));

  const logOf = (response: Response) =>
    vi.waitFor(() => {
      const lines = gateway.logs.filter((line) => line.request_id === response.headers.get('x-request-id'));
      expect(lines).toHaveLength(1);
      return lines[0];
    });

  test.each([
    [{ authorization: 'bearer plain-secret' }, 'search'],
    [{ authorization: '', 'x-api-key': 'hashed-secret' }, 'trial'],
  ])('%o maps to its tenant', async (headers, tenant) => {
    const response = await gateway.post('/v1/chat/completions', hello, headers);
    expect(await logOf(response)).toMatchObject({ request_type: 'chat_completion', status: 200, tenant });
  });

  test.each(['', 'Bearer wrong', 'Bearer plain-secre', 'Basic plain-secret'])(
    '%j is refused',
    async (authorization) => {
      const response = await gateway.post('/v1/chat/completions', hello, { authorization });
      expect([response.status, await response.json()]).toMatchObject([401, { error: { code: 'invalid_api_key' } }]);
      expect((await fetch(`${gateway.url}/v1/models`, { headers: { authorization } })).status).toBe(401);
    },
  );

  test('the log line describes media, and holds no content, name or key', async () => {
    const [image, report] = await Promise.all([png({ noise: true }), pdf()]);
    const content = [
      { type: 'text', text: 'a confidential question' },
      { type: 'image_url', image_url: dataUrl('image/png', image) },
      { type: 'file', file: { filename: 'confidential.pdf', file_data: dataUrl('application/pdf', report) } },
    ];
    const response = await gateway.post('/v1/chat/completions', {
      model: 'claude-sonnet-5-5',
      messages: [{ role: 'user', content }],
    });
    const line = await logOf(response);
    expect(line).toMatchObject({
      model: 'anthropic/claude-sonnet-5-5',
      key: 'search-team',
      media: [
        { type: 'image/png', bytes: image.length },
        { type: 'application/pdf', sha256: createHash('sha256').update(report).digest('hex') },
      ],
    });
    for (const secret of [
      'confidential',
      'plain-secret',
      mock.settings.apiKey,
      image.toString('base64').slice(0, 20),
    ]) {
      expect(JSON.stringify(line)).not.toContain(secret);
    }
    expect(JSON.stringify(mock.last.headers)).not.toContain('plain-secret');
  });
});

describe('without keys', () => {
  test('it binds beyond loopback only when told to', async () => {
    const config = (extra: string) => readConfigText(`server: { host: 0.0.0.0${extra} }`, {});
    expect(() => createApp(config(''))).toThrow(/allowAnonymous/);
    await createApp(config(', allowAnonymous: true')).close();
  });

  test('it refuses a foreign Host or Origin', async () => {
    const gateway = await startGateway();
    const statusWith = async (headers: Record<string, string>) => {
      const { statusCode, body } = await request(`${gateway.url}/v1/models`, { headers });
      await body.dump();
      return statusCode;
    };
    expect(await statusWith({ host: 'localhost:4000' })).toBe(200);
    expect(await statusWith({ origin: gateway.url })).toBe(200);
    expect(await statusWith({ host: '127.0.0.1.example.test' })).toBe(403);
    expect(await statusWith({ origin: 'https://example.test' })).toBe(403);
    expect(await statusWith({ origin: 'null' })).toBe(403);
    await gateway.close();
  });
});
