import { expect, test } from 'vitest';
import { useCapturedGateway } from '../support/relaying.js';

const { send } = await useCapturedGateway();
const HI = { role: 'user', content: 'Hi' };
const after = (assistant: object) => [HI, { role: 'assistant', content: 'Hello', ...assistant }, HI];

test("the nulls that an SDK's dump adds are not relayed to a server that may refuse them", async () => {
  const messages = after({ annotations: null, audio: null, function_call: null, tool_calls: null });
  const { sent } = await send('chat', { model: 'local/any', messages });
  expect(sent.messages[1]).toEqual({ role: 'assistant', content: 'Hello' });
  const toOpenAi = await send('chat', { model: 'openai/gpt-4.1', messages: [HI], min_p: null, stop: null });
  expect([toOpenAi.sent.min_p, toOpenAi.sent.stop]).toEqual([undefined, null]);
});

test.each([
  [after({ audio: 'audio_unchecked' })],
  [[{ ...HI, images: [{ type: 'image_url', image_url: { url: 'https://unchecked.invalid/a.png' } }] }]],
])('an id or a link that nothing has checked is not relayed: %j', async (messages) => {
  const { sent } = await send('chat', { model: 'local/any', messages });
  expect(sent.messages).toHaveLength(messages.length);
  expect(JSON.stringify(sent)).not.toContain('unchecked');
});

test('a cache mark on a thinking block, which Claude refuses, is taken off', async () => {
  const thinking = { type: 'thinking', thinking: 'Hm.', signature: 'c2ln' };
  const content = [
    { ...thinking, cache_control: { type: 'ephemeral' } },
    { type: 'text', text: 'Hello' },
  ];
  const { sent } = await send('messages', { model: 'anthropic/claude-sonnet-5-5', messages: after({ content }) });
  expect(sent.messages[1].content[0]).toEqual(thinking);
});

test('tools that the choice rules out do not come back from the caller’s body', async () => {
  const tools = [{ type: 'function', name: 'remove', parameters: { type: 'object' } }];
  const tool_choice = { type: 'allowed_tools', mode: 'auto', tools: [] };
  const { sent } = await send('responses', { model: 'xai/grok-4', input: 'Hi', tools, tool_choice });
  expect(sent.tools).toBeUndefined();
});
