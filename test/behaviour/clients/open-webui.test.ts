import type OpenAI from 'openai';
import { describe, expect, test } from 'vitest';
import { png } from '../../support/fixtures.js';
import { useProviders } from '../../support/providers.js';
import { sees, TOOL_MODELS, turnsAt } from './scene.js';

// The shapes are Open WebUI's, as its source shows them. The words are ours.

const PICTURE = await png();
const IMAGE = { type: 'image_url', image_url: { url: `data:image/png;base64,${PICTURE.toString('base64')}` } };
const TOOLS = [
  { name: 'get_current_timestamp', description: 'The time.', parameters: { type: 'object', properties: {} } },
  {
    name: 'search_notes',
    description: 'Searches notes.',
    parameters: {
      type: 'object',
      properties: {
        query: { type: 'string' },
        count: { anyOf: [{ type: 'integer' }, { type: 'null' }], default: null },
      },
      required: ['query'],
    },
  },
].map((spec) => ({ type: 'function', function: spec }));
/** What a user can set under Advanced Params. They go to whichever model the chat is on. */
const SETTINGS = {
  temperature: 0.8,
  top_p: 0.9,
  frequency_penalty: 0.1,
  seed: 7,
  max_tokens: 4096,
  stop: ['User:'],
  reasoning_effort: 'medium',
};

const providers = useProviders();

async function chat(body: object) {
  const params = { stream_options: { include_usage: true }, ...body } as OpenAI.ChatCompletionCreateParamsStreaming;
  const { choices, usage } = await providers.gateway.openai.chat.completions.stream(params).finalChatCompletion();
  expect(usage?.total_tokens).toBeGreaterThan(0);
  return choices[0]?.message as OpenAI.ChatCompletionMessage;
}

test("Open WebUI's model picker has every provider", async () => {
  const { data } = await providers.gateway.openai.models.list();
  const ids = data.map(({ id }) => id);
  expect(new Set(ids).size).toBe(ids.length);
  // An Azure deployment has the name that its owner gave it.
  const listed = TOOL_MODELS.map(({ provider }) => provider).filter((provider) => provider !== 'azure');
  expect(ids.map((id) => id.split('/')[0])).toEqual(expect.arrayContaining(listed));
});

describe.each(TOOL_MODELS)('Open WebUI on $id', (model) => {
  const mock = () => providers.mockOf(model.id);

  test.each([
    ['its defaults', {}],
    ["a user's settings", SETTINGS],
  ])('runs tools, with %s', async (_name, settings) => {
    const calls = [
      { name: 'get_current_timestamp', args: {} },
      { name: 'search_notes', args: { query: 'chart' } },
    ];
    mock().reply({ ...model.thinks('Look it up.'), text: '', toolCalls: calls });
    mock().reply({ text: 'It is from May.' });
    const images = sees(model, 'image') ? [IMAGE] : [];
    const messages: object[] = [
      { role: 'system', content: 'The user is Kim.' },
      { role: 'user', content: 'Hello.' },
      // A reply that the user stopped before it began.
      { role: 'assistant', content: '' },
      { role: 'user', content: [{ type: 'text', text: 'When is this from?' }, ...images] },
    ];
    const send = () => chat({ model: model.id, messages, tools: TOOLS, ...settings });
    const { tool_calls: made = [] } = await send();
    // It keeps no reasoning, and wraps the pictures in a result as the Responses API does.
    const picture = images.map(({ image_url: { url } }) => ({ type: 'input_image', image_url: url }));
    messages.push(
      {
        role: 'assistant',
        content: '',
        tool_calls: made.map((call) => ({
          id: call.id,
          type: 'function',
          function: call.type === 'function' && { name: call.function.name, arguments: call.function.arguments },
        })),
      },
      { role: 'tool', tool_call_id: made[0]?.id, content: '{"now": 1}' },
      { role: 'tool', tool_call_id: made[1]?.id, content: [{ type: 'input_text', text: 'Drawn in May.' }, ...picture] },
    );
    expect((await send()).content).toBe('It is from May.');

    expect(turnsAt(mock())).toHaveLength(2);
    const { seen } = mock().last;
    expect(seen.system).toContain('The user is Kim.');
    expect(seen.toolCalls).toMatchObject(calls);
    expect(seen.text).toMatch(/When is this from\?.*Drawn in May\./s);
    expect(seen.media.map(({ bytes }) => bytes)).toEqual(sees(model, 'image') ? [PICTURE, PICTURE] : []);
  });

  test('asks for a title', async () => {
    mock().reply({ text: '{"title":"A chart"}' });
    const reply = await providers.gateway.openai.chat.completions.create({
      model: model.id,
      messages: [{ role: 'user', content: 'Name this chat, as JSON.' }],
      stream: false,
      max_completion_tokens: 1000,
    });
    expect(reply.choices[0]?.message.content).toBe('{"title":"A chart"}');
    expect(turnsAt(mock())).toHaveLength(1);
  });
});
