import { expect, onTestFinished, test } from 'vitest';
import { startMock } from '../mocks/index.js';
import { startGateway } from '../support/gateway.js';

test('a container at Anthropic works only for the tenant that it was given to', async () => {
  const mock = await startMock('anthropic');
  const keys = ['a', 'b'].map((name) => ({ name, key: name }));
  const gateway = await startGateway({ providers: { anthropic: mock.settings }, keys });
  onTestFinished(async () => void (await Promise.all([gateway.close(), mock.close()])));
  const send = async (key: string, container?: unknown) => {
    const tools = [{ type: 'code_execution_20250825', name: 'code_execution' }];
    const body = {
      model: 'claude-sonnet-5-5',
      max_tokens: 10,
      messages: [{ role: 'user', content: 'Hi' }],
      tools,
      container,
    };
    return (await gateway.post('/v1/messages', body, { authorization: `Bearer ${key}` })).status;
  };

  const message = {
    id: 'msg_1',
    type: 'message',
    content: [],
    stop_reason: 'end_turn',
    container: { id: 'container_1' },
  };
  mock.reply({ raw: { body: JSON.stringify(message) } });
  expect([await send('a'), await send('a', 'container_1')]).toEqual([200, 200]);
  expect(mock.last.body.container).toBe('container_1');
  expect([await send('b', 'container_1'), await send('b', { id: 'container_1' })]).toEqual([400, 400]);
  expect(mock.requests).toHaveLength(2);
});
