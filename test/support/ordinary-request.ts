import type OpenAI from 'openai';

export const HELLO: OpenAI.ChatCompletionMessageParam[] = [{ role: 'user', content: 'Hello' }];

export const TOOLS: OpenAI.ChatCompletionTool[] = [
  {
    type: 'function',
    function: { name: 'weather', parameters: { type: 'object', properties: { city: { type: 'string' } } } },
  },
];

const id = `toolu_${'x'.repeat(60)}`;

/** What clients send without a thought, and some model or other refuses. */
export const ORDINARY = {
  messages: [
    { role: 'developer', content: 'Be brief.' },
    { role: 'user', content: '', name: 'ada' },
    {
      role: 'assistant',
      content: '',
      tool_calls: [{ id, type: 'function', function: { name: 'weather', arguments: '' } }],
    },
    { role: 'tool', tool_call_id: id, content: '' },
    { role: 'user', content: 'And now?' },
  ],
  tools: TOOLS,
  temperature: 0,
  top_p: 0.9,
  seed: 7,
  user: 'ada',
  stop: ['END'],
  presence_penalty: 0,
  frequency_penalty: 0.5,
  max_tokens: 10,
  n: 1,
} satisfies Omit<OpenAI.ChatCompletionCreateParamsNonStreaming, 'model'>;
