import { expect, test } from 'vitest';
import { useProviders } from '../support/providers.js';

const price = { input: 2, output: 10 };
const providers = useProviders({
  catalog: { 'anthropic/claude-sonnet-5-5': { price }, 'openai/gpt-5.5': { price } },
});

test.each([
  ['anthropic/claude-sonnet-5-5', 0.003],
  ['openai/gpt-5.5', 0.003],
  ['openai-compatible/my-model', null],
])('a reply from %s says what it cost, plain or streamed', async (model, cost) => {
  providers.mockOf(model).replyAlways({ usage: { input: 1000, output: 100, cached: 0, reasoning: 0 } });
  const request = { model, messages: [{ role: 'user' as const, content: 'Hi' }] };
  const { completions } = providers.gateway.openai.chat;
  const streamed = completions.stream({ ...request, stream_options: { include_usage: true } });
  for (const { usage } of [await streamed.finalChatCompletion(), await completions.create(request)]) {
    expect(usage).toMatchObject({ cost: cost === null ? null : expect.closeTo(cost, 8) });
  }
});
