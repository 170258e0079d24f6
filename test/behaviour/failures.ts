import { expect, test, vi } from 'vitest';
import { noiseBytes } from '../support/fixtures.js';
import type { Scene } from './scene.js';

const TEXT = 'The answer begins well.';

export function failureScenarios({ stream, send, fail, mock, logs }: Scene) {
  test.each([
    [400, 400, 'invalid_request'],
    [401, 502, 'upstream_error'],
    [404, 404, 'model_not_found'],
    [429, 429, 'rate_limit_exceeded'],
    [500, 502, 'upstream_error'],
    [503, 503, 'overloaded'],
  ])("the provider's %i is a %i %s", async (upstream, status, code) => {
    mock().replyAlways({ error: { status: upstream } });
    expect(await fail()).toMatchObject({ status, code });
  });

  test("the provider's words and its advice on waiting reach the caller", async () => {
    mock().replyAlways({ error: { status: 429, message: 'Slow down a little.', headers: { 'retry-after': '120' } } });
    const { message, headers } = await fail();
    expect(message).toContain('Slow down a little.');
    expect(headers?.get('retry-after')).toBe('120');
  });

  test.each([
    ['a lost connection', { fault: 'reset' }],
    ["a proxy's error page", { raw: { status: 502, body: '<html><title>Bad gateway</title></html>' } }],
    ['a 200 that is not JSON', { raw: { body: 'Welcome' } }],
    ['a 200 that is not a reply', { raw: { body: '{}', headers: { 'content-type': 'application/json' } } }],
  ] as const)('%s is a 502', async (_, script) => {
    mock().replyAlways(script);
    expect(await fail()).toMatchObject({ status: 502, code: 'upstream_error' });
  });

  test.each(['truncate', 'reset-mid-stream', 'error-mid-stream'] as const)(
    'a reply broken by %s ends in an error, never a clean finish',
    async (fault) => {
      mock().replyAlways({ text: TEXT, fault });
      let text = '';
      const onFinish = vi.fn();
      const failure = await fail({}, { onText: (piece) => (text += piece), onFinish });
      expect(failure.code).toMatch(/^(upstream_error|overloaded)$/);
      expect(onFinish).not.toHaveBeenCalled();
      if (!stream) expect(failure.status).toBe(502);
      else if (fault !== 'reset-mid-stream') expect(text).toBe(TEXT);
    },
  );

  test('an error that echoes media, a signed URL and the key passes on none of them', async () => {
    const { apiKey, secretAccessKey, accessToken } = mock().settings;
    const key = apiKey ?? secretAccessKey ?? accessToken;
    const base64 = noiseBytes(3000).toString('base64');
    const message = `Bad ${key} at https://files.example/a?sig=hush in data:image/png;base64,${base64}`;
    mock().replyAlways({ error: { status: 400, message } });
    const failure = await fail();
    await vi.waitFor(() => expect(logs()).not.toEqual([]));
    const told = failure.message + JSON.stringify(logs());
    for (const secret of [key, 'hush', base64.slice(40, 70)]) expect(told).not.toContain(secret);
  });

  test('a caller that leaves before the reply cancels the upstream call', async () => {
    const leaving = new AbortController();
    mock().reply(() => {
      leaving.abort();
      return { fault: 'stall' };
    });
    await expect(send({}, { signal: leaving.signal })).rejects.toThrow(/abort/i);
    await vi.waitFor(() => expect(mock().last.closedEarly).toBe(true), { interval: 5, timeout: 5000 });
  });

  if (stream) {
    test('text arrives as it is written, and a caller that leaves then cancels the upstream call', async () => {
      const leaving = new AbortController();
      mock().reply({ text: TEXT, fault: 'stall-mid-stream' });
      await expect(send({}, { signal: leaving.signal, onText: () => leaving.abort() })).rejects.toThrow(/abort/i);
      await vi.waitFor(() => expect(mock().last.closedEarly).toBe(true), { interval: 5, timeout: 5000 });
    });
  }
}
