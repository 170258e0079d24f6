import { afterAll, describe, expect, test } from 'vitest';
import { differences, startCapturingProvider } from '../support/capturing-provider.js';
import { startGateway } from '../support/gateway.js';
import { hasShared } from '../support/optional.js';
import { recordedTraffic } from '../support/traffic.js';

const PATHS = { chat: '/chat/completions', responses: '/responses', messages: '/messages' };

/** Why a request that its provider took is not sent at all, by our answer. */
const REFUSALS = {
  'a file or container that the gateway did not see given':
    /no file with this id|did not make for you|^container names/,
  'background and conversation are not served': /^(background|conversation) is not supported/,
};

/** Why it is sent changed. `warns` is whether the caller must be told with a warning. */
const CHANGES = {
  'usage is asked for': {
    warns: false,
    is: ({ path, given, sent }) => path === 'stream_options' && !given && sent.include_usage,
  },
  'an item id that is not the tenant’s': {
    warns: true,
    is: ({ path, sent }) => /^input\.\d+\.id$/.test(path) && !sent,
  },
  'Mistral’s nine-character call ids': {
    warns: true,
    is: ({ path, sent }) => /(tool_calls\.\d+\.id|tool_call_id)$/.test(path) && /^\w{9}$/.test(sent),
  },
  'a picture moves out of a tool result': {
    warns: true,
    is: ({ path, given, sent }) =>
      path === 'messages' && sent.length === given.length + 1 && sent.at(-1).content.at(-1).type === 'image_url',
  },
  'a transparent PNG gets a backdrop': {
    warns: false,
    // Colour type 6 has an alpha channel.
    is: ({ path, given }) => path.endsWith('image_url.url') && Buffer.from(given.split(',')[1], 'base64')[25] === 6,
  },
};

const EXPECTED = {
  anthropic: { equal: 108, 'a file or container that the gateway did not see given': 13 },
  openai: {
    equal: 138,
    'a file or container that the gateway did not see given': 4,
    'background and conversation are not served': 6,
    'an item id that is not the tenant’s': 3,
  },
  azure: { equal: 21 },
  xai: { equal: 41 },
  mistral: { equal: 41, 'Mistral’s nine-character call ids': 9 },
  'openai-compatible': {
    equal: 141,
    'a transparent PNG gets a backdrop': 1,
    'usage is asked for': 16,
    'an item id that is not the tenant’s': 2,
    'Mistral’s nine-character call ids': 3,
    'a picture moves out of a tool result': 1,
  },
};

describe.skipIf(!hasShared)('every request that a real provider took', async () => {
  if (!hasShared) return;
  const provider = await startCapturingProvider();
  const gateway = await startGateway({
    providers: provider.entries,
    media: { stripMetadata: false },
    // What the operator of such a server tells the gateway.
    catalog: { 'openai-compatible/*': { input: ['text', 'image', 'audio', 'pdf'], traits: { responses: true } } },
  });
  afterAll(() => Promise.all([gateway.close(), provider.close()]));

  async function outcomesOf(type, exchange): Promise<string[]> {
    const { api, request, source } = exchange;
    provider.reply(exchange);
    const response = await gateway.post(
      `/v1${PATHS[api]}`,
      { ...request, model: `${type}/${request.model}` },
      exchange.headers,
    );
    const text = await response.text();
    const [sent, again] = provider.requests;
    if (!sent) {
      const { message } = JSON.parse(text).error;
      return [Object.keys(REFUSALS).find((name) => REFUSALS[name].test(message)) ?? `${source}: ${message}`];
    }
    if (again || !sent.path.endsWith(PATHS[api])) return [`${source}: went to ${sent.path}`];
    const warnings = response.headers.get('x-modalgate-warnings');
    const reasons = differences(request, sent.body).map(
      (change) => Object.keys(CHANGES).find((name) => CHANGES[name].is(change)) ?? `${source}: ${change.path}`,
    );
    if (reasons.some((name) => CHANGES[name]?.warns) !== Boolean(warnings))
      reasons.push(`${source}: warns ${warnings}`);
    return reasons.length > 0 ? [...new Set(reasons)] : ['equal'];
  }

  test.each(Object.keys(EXPECTED))(
    'reaches %s equal as JSON, but for the named reasons',
    { timeout: 180_000 },
    async (type) => {
      const counts = {};
      for (const exchange of recordedTraffic(type).filter(({ status }) => status === 200)) {
        for (const outcome of await outcomesOf(type, exchange)) counts[outcome] = (counts[outcome] ?? 0) + 1;
      }
      expect(counts).toEqual(EXPECTED[type]);
    },
  );
});
