import { describe, expect, test } from 'vitest';
import { pdf, png } from '../support/fixtures.js';
import { FRAMEWORKS } from '../support/frameworks.js';
import { reachOnlyTheGateway } from '../support/only-gateway.js';
import { useProviders } from '../support/providers.js';

/** Their signed reasoning must come back through the Responses clients. The Chat Completions ones drop it. */
const SIGNING = ['anthropic/claude-sonnet-5-5', 'gemini/gemini-3.8-flash', 'bedrock/us.anthropic.claude-sonnet-5-5'];
const MODELS = [...SIGNING, 'bedrock/us.amazon.nova-2-lite-v1:0', 'openai/gpt-5.5', 'openai/gpt-6-astra'];
const FILES = [
  { kind: 'image', mime: 'image/png', filename: 'chart.png', bytes: await png() },
  { kind: 'document', mime: 'application/pdf', filename: 'report.pdf', bytes: await pdf() },
];

const providers = useProviders();
reachOnlyTheGateway(providers);

const call = (city: string) => ({ name: 'weather', args: { city } });

describe.each(Object.entries(FRAMEWORKS))('%s', (name, connect) => {
  describe.each(MODELS)('%s', (model) => {
    const framework = () => connect(`${providers.gateway.url}/v1`, model);

    test.each(FILES)('is sent $filename', async (file) => {
      const mock = providers.mockOf(model);
      mock.reply({ text: 'It is a report.', usage: { input: 321 } });
      expect(await framework().ask('What is this?', file)).toEqual({ text: 'It is a report.', inputTokens: 321 });
      expect(mock.last.seen.text).toContain('What is this?');
      expect(mock.last.seen.media).toMatchObject([{ kind: file.kind, mime: file.mime, bytes: file.bytes }]);
    });

    test('runs a streamed tool loop', async () => {
      const mock = providers.mockOf(model);
      mock.reply({ reasoning: 'Two cities first.', text: 'Let me look.', toolCalls: [call('Oslo'), call('Zürich')] });
      mock.reply({ reasoning: 'One more.', text: '', toolCalls: [call('東京')] });
      mock.reply({ text: 'Sunny everywhere.' });
      expect(await framework().loop('Where is it sunny?')).toEqual(['Let me look.', '', 'Sunny everywhere.']);

      const citiesByStep = [[], ['Oslo', 'Zürich'], ['Oslo', 'Zürich', '東京']];
      expect(mock.requests.map(({ rejection }) => rejection)).toEqual(citiesByStep.map(() => undefined));
      for (const [step, { seen }] of mock.requests.entries()) {
        const cities = citiesByStep[step] ?? [];
        expect(seen.tools).toEqual(['weather']);
        expect(seen.text).toContain('Where is it sunny?');
        expect(seen.text.includes('Let me look.')).toBe(step > 0);
        expect(seen.toolCalls).toMatchObject(cities.map(call));
        expect(seen.toolResults).toEqual(
          cities.map((city, index) => ({
            id: seen.toolCalls[index]?.id,
            text: expect.stringContaining(`Sunny in ${city}`),
          })),
        );
      }
      if (name.endsWith('responses') && SIGNING.includes(model)) {
        expect(mock.requests.map(({ seen }) => seen.signatures.length)).toEqual([0, 1, 2]);
      }
    });
  });
});
