const HI = { role: 'user', content: 'Hi' };
const MANY = 49_000;
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const keyed = (count, make) => Object.fromEntries(times(count, (index) => [`property_${index}`, make(index)]));
const withTool = (parameters, strict = true) => ({
  messages: [HI],
  tools: [{ type: 'function', function: { name: 'f', strict, parameters } }],
});
const wide = () => {
  const properties = keyed(MANY, () => ({ type: 'string' }));
  return { type: 'object', properties, required: Object.keys(properties).reverse() };
};
const text = (type = 'text') => ({ type, text: 'a' });
const namespace = (description) => ({
  input: 'Hi',
  tools: [
    { type: 'namespace', name: 'n', description, tools: times(MANY, (at) => ({ type: 'function', name: `f${at}` })) },
  ],
});

/** Requests within the limits of a body, each shaped to find work or output that grows faster than it does. */
export const LARGE_REQUESTS = {
  'required properties': ['chat', () => withTool({ type: 'object', properties: keyed(5, wide) })],
  'a chain of references': [
    'chat',
    () =>
      withTool({ $ref: '#/$defs/property_0', $defs: keyed(MANY, (at) => ({ $ref: `#/$defs/property_${at + 1}` })) }),
  ],
  'properties that are a string': ['chat', () => withTool({ type: 'object', properties: 'a'.repeat(20_000_000) })],
  'references into each other': [
    'chat',
    () => {
      const root = times(50, () => 0).reduce((inner) => ({ properties: { p: inner } }), {
        title: 'a'.repeat(12_000_000),
      });
      return withTool({ ...root, anyOf: times(50, (at) => ({ $ref: `#${'/properties/p'.repeat(at)}` })) }, false);
    },
  ],
  'invalid functions': [
    'chat',
    () => ({ messages: [HI], functions: times(MANY, () => ({ description: 1, parameters: 1, strict: 1 })) }),
  ],
  'calls with one id': [
    'chat',
    () => ({
      messages: [
        HI,
        {
          role: 'assistant',
          tool_calls: times(MANY, () => ({ id: 'c', function: { name: 'f', arguments: '{"a":1}' } })),
        },
        ...times(MANY, () => ({ role: 'tool', tool_call_id: 'c', content: 'a' })),
      ],
    }),
  ],
  'the parts of one turn': [
    'responses',
    () => ({
      input: [HI, ...times(4, () => ({ role: 'assistant', id: 'msg_1', content: times(MANY, () => text()) })), HI],
    }),
  ],
  'the members of a namespace': ['responses', () => namespace('a')],
  'the description of a namespace': ['responses', () => namespace('a'.repeat(1_000_000))],
  'the phase of many parts': [
    'responses',
    () => ({ input: [{ role: 'assistant', phase: 'a'.repeat(1_000_000), content: times(MANY, () => text()) }] }),
  ],
  'the blocks of documents': [
    'messages',
    () => ({
      messages: [
        HI,
        {
          role: 'user',
          content: times(4, () => ({
            type: 'document',
            source: { type: 'content', content: times(MANY, () => text()) },
          })),
        },
      ],
    }),
  ],
  'the fields of a message with many results': [
    'messages',
    () => ({
      messages: [
        {
          role: 'user',
          extra: 'a'.repeat(1_000_000),
          content: times(MANY, (at) => (at % 2 ? text() : { type: 'tool_result', tool_use_id: 'c' })),
        },
      ],
    }),
  ],
};
