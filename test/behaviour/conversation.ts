import { expect, test } from 'vitest';
import type { TestModel } from '../support/providers.js';
import type { Result } from './door.js';
import { QUESTION, type Scene, TOOLS } from './scene.js';

const SCHEMA = {
  type: 'object',
  properties: { city: { type: 'string' }, degrees: { type: 'integer', minimum: -90, maximum: 60 } },
  required: ['city', 'degrees'],
  additionalProperties: false,
};

export const warningsOf = ({ headers }: Result) => headers.get('x-modalgate-warnings') ?? '';

export function conversationScenarios({ id, can }: TestModel, { door, send, mock, seen }: Scene) {
  test('the system prompt and the turns arrive in order, and the text comes back whole', async () => {
    const text = 'Snø, 雪 and 🌨️:\n\ndata: "cold" \\ [DONE]';
    mock().reply({ text });
    const result = await send({
      turns: [
        { role: 'system', text: 'Be brief.' },
        { role: 'user', text: 'One ☃' },
        { role: 'assistant', text: 'Two' },
        { role: 'user', text: 'Three' },
      ],
    });
    expect(seen()).toMatchObject({ system: 'Be brief.', text: 'One ☃\nTwo\nThree' });
    expect(result).toMatchObject({ text, calls: [], finish: 'stop' });
    expect(result.headers.get('x-modalgate-model')).toBe(id);
    expect(warningsOf(result)).toBe('');
  });

  test('a system message in the middle of a conversation reaches the model', async () => {
    await send({
      turns: [QUESTION, { role: 'assistant', text: 'Cold.' }, { role: 'system', text: 'Use Kelvin.' }, QUESTION],
    });
    expect(seen().system + seen().text).toContain('Use Kelvin.');
  });

  test('empty strings, repeated roles and an opening by the assistant are accepted', async () => {
    await send({
      turns: [
        { role: 'system', text: '' },
        { role: 'assistant', text: 'Welcome.' },
        { role: 'user', text: '' },
        { role: 'assistant', text: '' },
        { role: 'user', text: ' \n' },
        { role: 'user', text: 'First.' },
        { role: 'user', text: 'Second.' },
      ],
    });
    expect(seen().text).toMatch(/Welcome\..*First\..*Second\./s);
  });

  test('a conversation may end with the assistant', async () => {
    await send({ turns: [QUESTION, { role: 'assistant', text: 'It is ' }] });
    expect(seen().text).toContain('It is');
  });

  test('ordinary parameters are each sent or named in a warning', async () => {
    const result = await send({
      temperature: 0.37,
      topP: 0.83,
      seed: 424242,
      stop: ['HALT'],
      penalty: 0.21,
      user: 'u-7',
    });
    const sent = mock().last.raw.toString();
    const marks = [
      ['temperature', ':0.37', 'temperature'],
      ['topP', ':0.83', 'top_p'],
      ['seed', ':424242', 'seed'],
      ['stop', '"HALT"', 'stop'],
      ['penalty', ':0.21', '_penalty'],
    ] as const;
    const lost = marks.filter(
      ([field, mark, name]) =>
        !door.lacks.includes(field) && !sent.includes(mark) && !warningsOf(result).includes(name),
    );
    expect(lost).toEqual([]);
  });

  test("the ends of OpenAI's ranges are accepted", async () => {
    expect((await send({ temperature: 2, topP: 1, penalty: -2, seed: -1, maxTokens: 1 })).text).toBe('ok');
    expect((await send({ temperature: 0, topP: 0.5, penalty: 2, stop: ['\n', 'END'] })).text).toBe('ok');
  });

  test('the token limit arrives, and reaching it is reported', async () => {
    mock().reply({ text: 'It is', finish: 'length' });
    expect(await send({ maxTokens: 2000 })).toMatchObject({ text: 'It is', finish: 'length' });
    expect(seen().maxTokens).toBe(2000);
  });

  if (can.includes('filter')) {
    test('filtered content is reported', async () => {
      mock().reply({ text: 'It is', finish: 'content_filter' });
      expect((await send()).finish).toBe('content_filter');
    });
  }

  test('a schema reaches the model, and the answer is JSON text', async () => {
    mock().reply({ text: '{"city":"Oslo","degrees":-3}' });
    const result = await send({ format: { schema: SCHEMA } });
    expect(mock().last.raw.toString()).toContain('degrees');
    expect(JSON.parse(result.text)).toEqual({ city: 'Oslo', degrees: -3 });
    expect(result).toMatchObject({ calls: [], finish: 'stop' });
  });

  test('JSON mode reaches the model', async () => {
    mock().reply({ text: '{"cold":true}' });
    const result = await send({ format: 'json' });
    expect(seen().jsonMode || /json/i.test(seen().system + seen().text + seen().tools)).toBe(true);
    expect(JSON.parse(result.text)).toEqual({ cold: true });
  });

  test('every effort is accepted, and high differs from none', async () => {
    const asked = new Map<string, string>();
    for (const effort of ['none', 'minimal', 'low', 'medium', 'high', 'xhigh', 'max'] as const) {
      const result = await send({ effort, temperature: 0.2 });
      if (!can.includes('effort') && effort !== 'none') expect(warningsOf(result)).toContain('reasoning_effort');
      asked.set(effort, `${seen().effort} ${seen().thinkingBudget} ${JSON.stringify(mock().last.body.thinking)}`);
    }
    expect(asked.get('high') !== asked.get('none')).toBe(can.includes('effort'));
  });

  if (can.includes('reasoning-text')) {
    test('reasoning comes apart from the answer, and the reply can be replayed', async () => {
      mock().reply({ reasoning: 'Oslo lies far north.', text: 'Cold.' });
      const ask = { effort: 'high', tools: TOOLS } as const;
      const result = await send(ask);
      expect(result).toMatchObject({ reasoning: 'Oslo lies far north.', text: 'Cold.' });

      await send({ ...ask, turns: [QUESTION, { role: 'replay', result, fields: 'all' }, QUESTION] });
      expect(seen().text).toContain('Cold.');
      expect(seen().text).not.toContain('far north');
    });
  }

  test('cache marks arrive where the model takes them, never more than it allows', async () => {
    const marked = (role: 'system' | 'user', text: string) => ({ role, text, cache: true });
    await send({ turns: [marked('system', 'Rules.'), marked('user', 'A long text.')] });
    expect(seen().cacheMarks).toBe(can.includes('cache-marks') ? 2 : 0);

    await send({ turns: [...'abcdef'].map((text) => marked('user', text)) });
    expect(seen().cacheMarks).toBe(can.includes('cache-marks') ? 4 : 0);
  });

  test('cached and reasoning tokens are counted inside the totals', async () => {
    const usage = { input: 1000, output: 300, cached: 800, reasoning: 200 };
    mock().reply({ usage });
    expect((await send()).usage).toEqual({ ...usage, reasoning: can.includes('reasoning-tokens') ? 200 : 0 });
  });
}
