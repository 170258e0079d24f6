import { expect, test } from 'vitest';
import { useProviders } from '../support/providers.js';

const providers = useProviders();
const HI = { role: 'user', content: 'Hi' };

test.each([false, true])("a call of the client's tool search comes back as one (stream: %s)", async (stream) => {
  const model = 'anthropic/claude-sonnet-5-5';
  providers.mockOf(model).reply({ text: '', toolCalls: [{ name: 'tool_search', args: { query: 'mail' } }] });
  const parameters = { type: 'object', properties: { query: { type: 'string' } } };
  const body = {
    model,
    input: 'Hi',
    tools: [{ type: 'tool_search', execution: 'client', description: 'Finds tools.', parameters }],
  };
  const { responses } = providers.gateway.openai;
  const { output } = await (stream ? responses.stream(body).finalResponse() : responses.create(body));
  expect(output.at(-1)).toMatchObject({ type: 'tool_search_call', execution: 'client', arguments: { query: 'mail' } });
});

test('a web search is not sent when the tool choice is none', async () => {
  const model = 'gemini/gemini-3.8-flash';
  for (const tool_choice of ['auto', 'none']) {
    await providers.gateway.openai.responses.create({
      model,
      input: 'Hi',
      tools: [{ type: 'web_search' }],
      tool_choice,
    });
  }
  expect(providers.mockOf(model).requests.map(({ body }) => JSON.stringify(body).includes('googleSearch'))).toEqual([
    true,
    false,
  ]);
});

test('a text document that asks for citations gets them from Claude on Bedrock', async () => {
  const model = 'bedrock/us.anthropic.claude-sonnet-5-5';
  const document = {
    type: 'document',
    source: { type: 'text', media_type: 'text/plain', data: 'Grass is green.' },
    citations: { enabled: true },
  };
  const messages = [{ ...HI, content: [document, { type: 'text', text: 'What colour?' }] }];
  const response = await providers.gateway.post('/v1/messages', { model, max_tokens: 99, messages });
  expect([response.status, response.headers.get('x-modalgate-warnings') ?? '']).toEqual([
    200,
    expect.not.stringContaining('citations'),
  ]);
  expect(JSON.stringify(providers.mockOf(model).last.body)).toContain('"citations":{"enabled":true}');
});

test.each(['gemini/gemini-3.8-flash', 'cohere/command-a-reasoning-08-2025'])(
  "%s is not sent another provider's signed reasoning, and the caller is told",
  async (model) => {
    const content = [
      { type: 'thinking', thinking: 'Privately.', signature: 'c2ln' },
      { type: 'text', text: 'Hello' },
    ];
    const response = await providers.gateway.post('/v1/messages', {
      model,
      max_tokens: 9999,
      messages: [HI, { role: 'assistant', content }, HI],
    });
    expect(response.headers.get('x-modalgate-warnings')).toContain('messages.reasoning dropped');
    expect(JSON.stringify(providers.mockOf(model).last.body)).not.toContain('Privately');
  },
);
