import { describe, expect, test } from 'vitest';
import { GatewayError } from '../../src/core/errors.js';
import { writeJson } from '../../src/core/spliced-json.js';
import { Warnings } from '../../src/core/warnings.js';
import { chatDialect } from '../../src/dialects/chat/dialect.js';
import { messagesDialect } from '../../src/dialects/messages/dialect.js';
import { responsesDialect } from '../../src/dialects/responses/dialect.js';
import { encodeFor } from '../../src/gateway/call/outbound.js';
import { estimatePromptTokens } from '../../src/gateway/call/prompt-tokens.js';
import { ModelDirectory } from '../../src/gateway/routing/models.js';
import { readConfigText } from '../../src/index.js';
import { StrictSchemas } from '../../src/providers/anthropic/strict-schemas.js';
import { decodeStream } from '../../src/providers/openai/chat/stream.js';
import { restoring } from '../../src/providers/prepare/restore.js';
import { LARGE_REQUESTS } from '../support/large-requests.js';

const DIALECTS = { chat: chatDialect, messages: messagesDialect, responses: responsesDialect };
const models = new ModelDirectory(readConfigText('{}', {}));
const CLAUDE = 'anthropic/claude-haiku-4-5';
const HI = { role: 'user', content: 'Hi' };

test('each required property of a strict tool is read a few times', () => {
  const names = Array.from({ length: 2000 }, (_, index) => `p${index}`);
  let reads = 0;
  const required = new Proxy(names, {
    get(list, key) {
      reads++;
      return list[key];
    },
  });
  const properties = Object.fromEntries(names.map((name) => [name, { type: 'string' }]));
  const tool = { name: 'f', strict: true, parameters: { type: 'object', properties, required } };
  expect(new StrictSchemas(new Warnings()).forTool(tool)).toBeDefined();
  expect(reads).toBeLessThan(10 * names.length);
});

test.each([
  ['a chain of references', CLAUDE],
  ['references into each other', CLAUDE],
  ['invalid functions', CLAUDE],
  ['the parts of one turn', 'openai/gpt-5.5'],
  ['the parts of one turn', 'gemini/gemini-3.8-flash'],
  ['the members of a namespace', CLAUDE],
  ['the description of a namespace', CLAUDE],
  ['the phase of many parts', 'openai/gpt-5.5'],
  ['the blocks of documents', 'bedrock/us.anthropic.claude-sonnet-5-5'],
  ['the fields of a message with many results', CLAUDE],
])('%s: what %s gets is refused, or about the size of the request', { timeout: 60_000 }, (name, model) => {
  const [dialect, make] = LARGE_REQUESTS[name];
  const body = { model, ...make() };
  try {
    const { request } = DIALECTS[dialect].decode(body, {});
    estimatePromptTokens(request);
    const { wire } = encodeFor(models.target(model), request, new Warnings());
    expect(writeJson(wire.body).byteLength).toBeLessThan(5 * JSON.stringify(body).length);
  } catch (error) {
    if (!(error instanceof GatewayError)) throw error;
    expect(error.status).toBe(400);
  }
});

describe('a stream that announces a great many calls before their arguments', { timeout: 60_000 }, () => {
  const COUNT = 40_000;
  const indices = [...Array(COUNT).keys()];
  const head = { id: 'a', model: 'm', relays: false, bill: {} };

  test('is decoded, and gets its real names back', () => {
    const propertyNames = new Map(indices.map((index) => [`stand_in_${index}`, `real ${index}`]));
    const texts = [];
    const decoder = decodeStream(
      restoring({ propertyNames }, (event) => event.type === 'tool_arguments' && texts.push(event.text)),
    );
    const send = (choice) => decoder.push(Buffer.from(`data: ${JSON.stringify({ choices: [choice] })}\n\n`));
    for (const index of indices) send({ delta: { tool_calls: [{ index, id: `c${index}`, function: { name: 'f' } }] } });
    for (const index of indices)
      send({ delta: { tool_calls: [{ index, function: { arguments: `{"stand_in_${index}":1}` } }] } });
    send({ finish_reason: 'tool_calls' });
    decoder.end();
    expect(texts.join()).toBe(indices.map((index) => `{"real ${index}":1}`).join());
  });

  test.each([
    ['messages', { messages: [HI] }, 'event: content_block_stop'],
    ['responses', { input: 'Hi' }, 'event: response.output_item.done'],
  ])('is written in the %s dialect', (dialect, body, closing) => {
    const writer = DIALECTS[dialect].decode({ model: 'm', ...body }, {}).encodeStream(head);
    let text = '';
    for (const index of indices) text += writer.write({ type: 'tool_call', index, id: `c${index}`, name: 'f' });
    for (const index of indices) text += writer.write({ type: 'tool_arguments', index, text: '{}' });
    expect((text + writer.end()).split(closing)).toHaveLength(COUNT + 1);
  });
});
