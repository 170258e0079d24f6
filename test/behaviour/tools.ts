import { expect, test } from 'vitest';
import type { TestModel } from '../support/providers.js';
import { warningsOf } from './conversation.js';
import type { Call, Turn } from './door.js';
import { QUESTION, type Scene, TOOLS } from './scene.js';

export const CALLS = [
  { name: 'weather', args: { city: 'Oslo' } },
  { name: 'clock', args: {} },
  { name: 'weather', args: { city: 'Tromsø "N"' } },
];

export const resultsOf = (calls: Call[]) =>
  calls.map(({ id }, index): Turn => ({ role: 'tool', id, text: `result ${index}` }));

export function toolScenarios({ can }: TestModel, { send, mock, seen }: Scene) {
  const expectPairedResults = (count: number) => {
    const { toolCalls, toolResults } = seen();
    expect(toolCalls).toHaveLength(count);
    expect(toolResults).toEqual(toolCalls.map(({ id }, n) => ({ id, text: expect.stringContaining(`result ${n}`) })));
  };

  test('parallel calls come back apart, and one with no arguments has {}', async () => {
    mock().reply({ text: 'Looking.', toolCalls: CALLS });
    const result = await send({ tools: TOOLS });
    expect(seen().tools).toEqual(['weather', 'clock']);
    expect(result).toMatchObject({ text: 'Looking.', finish: 'tool_calls' });
    expect(result.calls).toEqual(CALLS.map((call) => ({ ...call, id: expect.stringMatching(/^\S+$/) })));
    expect(new Set(result.calls.map(({ id }) => id)).size).toBe(3);
  });

  test.each(['all', 'standard'] as const)(
    'a tool loop with thinking goes on when %s fields are replayed',
    async (fields) => {
      const turns = [QUESTION];
      const ask = { tools: TOOLS, effort: 'high', turns } as const;
      mock().reply({ reasoning: 'I need the weather.', toolCalls: CALLS });
      const result = await send(ask);
      turns.push({ role: 'replay', result, fields }, ...resultsOf(result.calls));

      mock().reply({ text: 'Cold.' });
      expect(await send(ask)).toMatchObject({ text: 'Cold.', finish: 'stop' });
      expect(seen().toolCalls).toMatchObject(CALLS);
      expectPairedResults(3);
      if (fields === 'all' && can.includes('signatures')) expect(seen().signatures).toHaveLength(1);
      expect(mock().requests.map(({ status }) => status)).toEqual([200, 200]);
    },
  );

  test("other providers' call ids are made to fit, the same way each time", async () => {
    const ids = [
      'toolu_01A09q90qw90lq917835lq9',
      'functions.weather:0',
      `call_${'x'.repeat(80)}1`,
      `call_${'x'.repeat(80)}2`,
      '7',
    ];
    const calls = ids.map((id) => ({ id, name: 'weather', args: { city: 'Oslo' } }));
    const ask = { tools: TOOLS, turns: [QUESTION, { role: 'assistant', calls } as const, ...resultsOf(calls)] };
    await send(ask);
    const first = mock().last.raw.toString();
    expectPairedResults(5);
    await send(ask);
    expect(mock().last.raw.toString()).toBe(first);
  });

  test('an id used in two turns, an empty result and a user turn after it are accepted', async () => {
    const call: Turn = { role: 'assistant', text: '', calls: [{ id: 'call_0', name: 'clock', args: {} }] };
    const result = (text: string): Turn => ({ role: 'tool', id: 'call_0', text });
    await send({
      tools: TOOLS,
      turns: [QUESTION, call, result('noon'), call, result(''), { role: 'user', text: 'So?' }],
    });
    expect(seen().toolResults).toHaveLength(2);
    expect(seen().text).toMatch(/noon.*So\?/s);
  });

  test('a history of calls is accepted when no tools are offered any more', async () => {
    const calls = [{ id: 'call_1', name: 'clock', args: {} }];
    await send({ turns: [QUESTION, { role: 'assistant', calls }, ...resultsOf(calls)] });
    expect(seen().text).toContain('result 0');
  });

  test('a tool keeps its name for the caller, whatever the provider allows', async () => {
    mock().reply((request) => ({ toolCalls: request.seen.tools.map((name) => ({ name })) }));
    const names = ['get-weather', 'get_weather', '3d-view'];
    const { calls } = await send({ tools: names.map((name) => ({ name })) });
    expect(calls.map(({ name }) => name)).toEqual(names);
  });

  test('tool_choice none leaves the model no tool to call', async () => {
    await send({ tools: TOOLS, toolChoice: 'none' });
    expect(seen().toolChoice === 'none' || seen().tools.length === 0).toBe(true);
  });

  test.each(['required', { name: 'weather' }] as const)(
    'tool_choice %j is enforced, or reported',
    async (toolChoice) => {
      mock().reply({ toolCalls: CALLS.slice(0, 1) });
      const result = await send({ tools: TOOLS, toolChoice });
      expect(result.calls).toMatchObject(CALLS.slice(0, 1));
      if (!can.includes('forced-tool')) return expect(warningsOf(result)).toContain('tool_choice');
      const { tools, toolChoice: chosen } = seen();
      expect(chosen === 'required' && tools.length === 1 ? { name: tools[0] } : chosen).toEqual(toolChoice);
    },
  );

  test('a forced tool, thinking and one call at a time can be asked for together', async () => {
    mock().reply({ toolCalls: CALLS.slice(0, 1) });
    const result = await send({ tools: TOOLS, toolChoice: 'required', effort: 'high', parallelCalls: false });
    expect(result.finish).toBe('tool_calls');
    expect(mock().last.raw.toString() + warningsOf(result)).toContain('parallel_tool');
  });
}
