import { readdirSync, readFileSync } from 'node:fs';
import { extname } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { chatDoor } from '../behaviour/chat-door.js';
import { ERRORS, REPLIES, type Wording } from '../behaviour/recorded.js';
import { QUESTION, sceneOf } from '../behaviour/scene.js';
import { pdf } from '../support/fixtures.js';
import { hasShared, sharedPath } from '../support/optional.js';
import { useProviders } from '../support/providers.js';

const MODELS: Record<string, string> = {
  anthropic: 'anthropic/claude-haiku-4-5',
  bedrock: 'bedrock/us.anthropic.claude-haiku-4-5-20251001-v1:0',
  cohere: 'cohere/command-a-reasoning-08-2025',
  gemini: 'gemini/gemini-3.8-flash',
  mistral: 'mistral/mistral-small-latest',
  openai: 'openai/gpt-4o',
  xai: 'xai/grok-4.7',
};
const CONTENT_TYPES: Record<string, string> = {
  '.json': 'application/json',
  '.sse': 'text/event-stream',
  '.bin': 'application/vnd.amazon.eventstream',
};

function expectWording(actual: string, wording: Wording = '') {
  if (typeof wording === 'string') expect(actual).toBe(wording);
  else expect([actual.slice(0, wording[0].length), actual.length]).toEqual(wording);
}

describe.skipIf(!hasShared)("the providers' real replies", () => {
  const providers = useProviders();
  const open = (file: string) => ({
    ...sceneOf(providers, chatDoor, MODELS[file.split('/')[0] as string] as string, extname(file) !== '.json'),
    body: readFileSync(sharedPath(`recordings/${file}`)),
    headers: { 'content-type': CONTENT_TYPES[extname(file)] as string },
  });
  // A PDF is what sends a Grok request to the Responses API.
  const askFor = async (file: string) =>
    file.includes('responses-api') ? { turns: [{ role: 'pdf', bytes: await pdf() } as const, QUESTION] } : {};

  test('no recording is left out', () => {
    const files = Object.keys(MODELS).flatMap((folder) =>
      readdirSync(sharedPath(`recordings/${folder}`)).map((name) => `${folder}/${name}`),
    );
    expect(files.filter((file) => !file.includes('/files-')).sort()).toEqual(
      Object.keys({ ...REPLIES, ...ERRORS }).sort(),
    );
  });

  test.each(Object.entries(REPLIES))('%s', async (file, expected) => {
    const { send, mock, stream, body, headers } = open(file);
    const cuts = fc.uniqueArray(fc.integer({ min: 1, max: body.length - 1 }), { minLength: 40, maxLength: 40 });
    const [input, output, cached = 0, reasoning = 0] = expected.usage;

    for (const cutAt of [[], ...(stream ? fc.sample(cuts, { seed: 1, numRuns: 3, unbiased: true }) : [])]) {
      mock().reply({ raw: { body, headers, cutAt } });
      const result = await send(await askFor(file));
      expectWording(result.text, expected.text);
      expectWording(result.reasoning, expected.reasoning);
      expect(result.calls.map(({ name, args }) => [name, args])).toEqual(expected.calls ?? []);
      expect(new Set(result.calls.map(({ id }) => id)).size).toBe(result.calls.length);
      expect(result.finish).toBe(expected.finish ?? (expected.calls ? 'tool_calls' : 'stop'));
      expect(result.usage).toEqual({ input, output, cached, reasoning });
      expect(result.images[0]?.mime).toBe(expected.image);
      if (expected.signature) expect(JSON.stringify(result.native)).toContain(`"${expected.signature}`);
    }
  });

  test.each(Object.keys(REPLIES).filter((file) => !file.endsWith('.json')))(
    '%s, cut off early, is an error',
    async (file) => {
      const { fail, mock, body, headers } = open(file);
      for (const end of fc.sample(fc.integer({ min: 1, max: body.length >> 1 }), {
        seed: 2,
        numRuns: 3,
        unbiased: true,
      })) {
        mock().replyAlways({ raw: { body: body.subarray(0, end), headers } });
        expect((await fail(await askFor(file))).code).toBe('upstream_error');
      }
    },
  );

  test.each(Object.entries(ERRORS))('%s', async (file, { says, ...expected }) => {
    const { fail, mock, body, headers } = open(file);
    // Bedrock names its error in a header, which the recordings lack.
    const type = file.startsWith('bedrock/error-400') && { 'x-amzn-errortype': 'ValidationException' };
    mock().replyAlways({ raw: { status: Number(/\d{3}/.exec(file)), body, headers: { ...headers, ...type } } });
    expect(await fail()).toMatchObject({ ...expected, message: expect.stringContaining(says) });
  });
});
