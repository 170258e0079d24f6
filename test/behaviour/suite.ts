import { describe, expect, test } from 'vitest';
import { png, wav } from '../support/fixtures.js';
import { MODELS, modelsThat, ONE_PER_PROVIDER, useProviders } from '../support/providers.js';
import { conversationScenarios } from './conversation.js';
import type { Door, Turn } from './door.js';
import { failureScenarios } from './failures.js';
import { QUESTION, sceneOf, TOOLS } from './scene.js';
import { CALLS, resultsOf, toolScenarios } from './tools.js';

const MODES = [
  ['plain', false],
  ['streamed', true],
] as const;

/** What a caller can count on from every provider, whichever door it comes through. */
export function behaviourSuite(door: Door) {
  const providers = useProviders();

  describe.each(MODES)('%s', (_, stream) => {
    const scene = (model: string) => sceneOf(providers, door, model, stream);

    for (const model of MODELS) {
      describe(model.id, () => {
        conversationScenarios(model, scene(model.id));
        if (model.can.includes('tools')) toolScenarios(model, scene(model.id));
        if (ONE_PER_PROVIDER.includes(model.id)) failureScenarios(scene(model.id));
      });
    }

    test('one tool loop passes through every model in turn, signatures and all', async () => {
      const turns: Turn[] = [QUESTION];
      for (const [round, model] of [...modelsThat('tools'), ...modelsThat('signatures')].entries()) {
        const { send, mock, seen } = scene(model);
        mock().reply({ reasoning: `Round ${round}.`, toolCalls: CALLS.slice(0, 2) });
        const result = await send({ tools: TOOLS, effort: 'high', turns });
        expect(seen().toolResults, model).toHaveLength(2 * round);
        turns.push({ role: 'replay', result, fields: 'all' }, ...resultsOf(result.calls));
      }
    });

    if (!door.lacks.includes('output')) {
      test('a picture comes back, and can be replayed for an edit', async () => {
        const { send, mock, seen } = scene('gemini/gemini-3.1-flash-image');
        const image = { mime: 'image/png', bytes: await png() };
        mock().reply({ text: 'Here.', image });
        const result = await send({ output: 'image' });
        expect(result).toMatchObject({ text: 'Here.', images: [image] });

        await send({ output: 'image', turns: [QUESTION, { role: 'replay', result, fields: 'all' }, QUESTION] });
        expect(seen().media).toMatchObject([image]);
      });

      test('speech comes back with its transcript', async () => {
        const { send, mock } = scene('openai/gpt-audio');
        const audio = { bytes: wav({ seconds: 0.01 }), transcript: 'It is cold.' };
        mock().reply({ audio });
        expect((await send({ output: 'audio' })).audio).toEqual(audio);
      });
    }
  });

  test('an error of 100 MB is cut short', async () => {
    const { fail, mock } = sceneOf(providers, door, 'anthropic/claude-haiku-4-5', false);
    mock().reply({ raw: { status: 400, body: Buffer.alloc(100 * 1024 * 1024, 'too long ') } });
    const { status, message } = await fail();
    expect(status).toBe(400);
    expect(message.length).toBeLessThan(1000);
  });

  describe('a provider that falls silent', () => {
    const impatient = useProviders({}, { timeoutSeconds: 0.3 });

    test.each(['stall', 'stall-mid-stream'] as const)('times out on a %s', async (fault) => {
      const scenes = ONE_PER_PROVIDER.flatMap((model) =>
        MODES.map(([, stream]) => sceneOf(impatient, door, model, stream)),
      );
      for (const { mock } of scenes) mock().replyAlways({ fault });
      const failures = await Promise.all(scenes.map(({ fail }) => fail()));
      expect(failures.map(({ code }) => code)).toEqual(scenes.map(() => 'upstream_timeout'));
    });
  });
}
