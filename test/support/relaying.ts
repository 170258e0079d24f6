import { afterAll } from 'vitest';
import { startCapturingProvider } from './capturing-provider.js';
import { startGateway } from './gateway.js';

export const PATHS = { chat: '/v1/chat/completions', messages: '/v1/messages', responses: '/v1/responses' };

/** A gateway with the tenants `ada` and `bob` in front of a capturing provider, for the length of a file. */
export async function useCapturedGateway(config: Record<string, unknown> = {}) {
  const provider = await startCapturingProvider();
  const keyOf = (tenant: string) => `${tenant}-key-0123456789abcdef`;
  const keys = ['ada', 'bob'].map((name) => ({ name, tenant: name, key: keyOf(name) }));
  const providers = { ...provider.entries, local: { type: 'openai-compatible', ...provider.entries.openai } };
  const gateway = await startGateway({ providers, keys, ...config }, keyOf('ada'));
  afterAll(() => Promise.all([gateway.close(), provider.close()]));

  async function send(door: keyof typeof PATHS, body: object, { tenant = 'ada', reply = undefined as unknown } = {}) {
    provider.reply(...(reply ? [{ body: reply }] : []));
    const response = await gateway.post(PATHS[door], body, { authorization: `Bearer ${keyOf(tenant)}` });
    const [request] = provider.requests;
    const warnings = response.headers.get('x-modalgate-warnings');
    return {
      status: response.status,
      answer: await response.json(),
      warnings,
      sent: request?.body,
      path: request?.path,
    };
  }
  return { provider, gateway, send, apiKey: keyOf('ada') };
}
