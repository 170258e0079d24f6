import { describe, expect, test } from 'vitest';
import { hasShared } from '../support/optional.js';
import { recordedTraffic } from '../support/traffic.js';
import { signThinking } from './claude/signatures.js';
import { API_KEY, startMock } from './index.js';
import { encryptReasoning } from './responses/reply.js';
import { store } from './responses/store.js';
import { emptySeen } from './seen.js';
import { digest } from './wire.js';

const PATHS = { messages: '/messages', chat: '/chat/completions', responses: '/responses' };

/** Each puts the mock's own in place of something that only the real account could vouch for, and says if it did. */
const ALLOWANCES = {
  signature(node) {
    if (node.type !== 'thinking' || !node.signature) return false;
    node.signature = signThinking(node.thinking, undefined, emptySeen());
    return true;
  },
  'encrypted reasoning'(node) {
    if (node.type !== 'reasoning' || !node.encrypted_content) return false;
    node.encrypted_content = encryptReasoning(String(node.id));
    return true;
  },
  'stored id'(node) {
    const id = node.type === 'reasoning' ? node.id : (node.previous_response_id ?? node.conversation);
    if (typeof id !== 'string') return false;
    const answered = (node.input ?? []).filter(({ type }) => type === 'function_call_output');
    const calls = answered.map(({ call_id }) => ({ type: 'function_call', call_id, name: 'f', arguments: '{}' }));
    store(id, calls, []);
    return true;
  },
  'uploaded file'(node, mock) {
    const id = node.source?.file_id ?? node.file?.file_id ?? (node.type === 'input_image' && node.file_id);
    if (!id) return false;
    const [mime, filename] = node.type.includes('image') ? ['image/png', 'a.png'] : ['application/pdf', 'a.pdf'];
    mock.files.set(id, { mime, filename, sha256: '', size: 1, owner: API_KEY });
    return true;
  },
  'masked call id'(node, _, model) {
    const field = ['id', 'tool_call_id'].find((name) => /^call_REDACTED/.test(node[name]));
    if (!field || !/stral/.test(model)) return false;
    node[field] = digest(node[field]).slice(0, 9);
    return true;
  },
};

/** Refusals that the request alone does not explain. */
const UNLEARNABLE = {
  "the model's context size": /too long|context (size|length|window)/,
  "the model's own output": /tool_use_failed/,
  "the account's models, of which a mock knows only the families": /model_not_found|not a valid model ID/,
  'an id that the account did not hold, which mocks.test.ts covers': /previous_response_not_found/,
};

const nodesOf = (value) =>
  typeof value === 'object' && value !== null ? [value, ...Object.values(value).flatMap(nodesOf)] : [];

async function replay(type, exchanges) {
  const mock = await startMock(type);
  const allowed = new Set();
  try {
    for (const { api, host, model, request, headers } of exchanges) {
      for (const node of nodesOf(request)) {
        for (const [name, allow] of Object.entries(ALLOWANCES)) if (allow(node, mock, model)) allowed.add(name);
      }
      const prefix = { azure: '/openai', 'openai-compatible': `/${host}` }[type] ?? '';
      const response = await fetch(`${mock.url}${prefix}/v1${PATHS[api]}`, {
        method: 'POST',
        headers: { authorization: `Bearer ${API_KEY}`, 'anthropic-version': '2023-06-01', ...headers },
        body: JSON.stringify(request),
      });
      await response.arrayBuffer();
    }
  } finally {
    await mock.close();
  }
  const wrong = exchanges.flatMap(({ source, status }, at) => {
    const got = mock.requests[at];
    return got.status === status ? [] : `${source.slice(-70)}: ${got.status} for ${status} ${got.rejection ?? ''}`;
  });
  return { wrong, allowed: [...allowed].sort() };
}

describe.skipIf(!hasShared).each([
  ['anthropic', ['signature', 'uploaded file'], 1],
  ['openai', ['encrypted reasoning', 'stored id', 'uploaded file'], 6],
  ['azure', [], 0],
  ['xai', ['encrypted reasoning', 'stored id'], 0],
  ['mistral', ['masked call id'], 0],
  ['openai-compatible', ['encrypted reasoning', 'masked call id', 'stored id'], 10],
])('the %s mock', (type, allowed, unlearnable) => {
  test('takes every request that the provider took', async () => {
    const taken = recordedTraffic(type).filter(({ status }) => status === 200);
    expect(await replay(type, taken)).toEqual({ wrong: [], allowed });
  });

  test('refuses what the provider refused, with its status', async () => {
    const refused = recordedTraffic(type).filter(({ status }) => ![200, 401, 429].includes(status));
    const learnt = refused.filter(({ body }) => !Object.values(UNLEARNABLE).some((words) => words.test(String(body))));
    expect((await replay(type, learnt)).wrong).toEqual([]);
    expect(refused.length - learnt.length).toBe(unlearnable);
  });
});
