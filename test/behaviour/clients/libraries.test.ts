import { describe, expect, test } from 'vitest';
import { pdf, png } from '../../support/fixtures.js';
import { reachOnlyTheGateway } from '../../support/only-gateway.js';
import { useProviders } from '../../support/providers.js';
import { LIBRARIES } from './libraries.js';
import { sees, TOOL_MODELS, turnsAt } from './scene.js';

const PICTURE = { mime: 'image/png', filename: 'chart.png', bytes: await png() };
const REPORT = { mime: 'application/pdf', filename: 'report.pdf', bytes: await pdf({ text: 'Rainfall' }) };
const FORECAST = { outlook: 'sunny', degrees: 21 };

const providers = useProviders();
reachOnlyTheGateway(providers);

const call = (city: string) => ({ name: 'weather', args: { city } });

describe.each(Object.entries(LIBRARIES))('%s', (name, connect) => {
  describe.each(TOOL_MODELS)('$id', (model) => {
    describe.each([false, true])('stream: %s', (stream) => {
      const library = () => connect({ url: providers.gateway.url, model: model.id, stream });

      test('carries files through two questions, each with a tool loop', async () => {
        const mock = providers.mockOf(model.id);
        mock.reply({ ...model.thinks('Two first.'), text: 'Let me look.', toolCalls: [call('Oslo'), call('Zürich')] });
        mock.reply({ ...model.thinks('Enough.'), text: 'Sunny in both.' });
        mock.reply({ ...model.thinks('One more.'), text: '', toolCalls: [call('東京')] });
        mock.reply({ text: 'There too.' });
        const { say } = library();
        expect(await say('Where is it sunny?', REPORT)).toBe('Sunny in both.');
        expect(await say('And here?', sees(model, 'image') ? PICTURE : undefined)).toBe('There too.');

        const turns = turnsAt(mock);
        expect(turns.map(({ toolResults }) => toolResults.length)).toEqual([0, 2, 2, 3]);
        for (const { tools, text, system } of turns) {
          if (name.startsWith('@openai')) expect(system).toContain('Be brief.');
          expect(tools).toEqual(['weather']);
          expect(text).toContain('Where is it sunny?');
        }
        const { text, toolCalls, toolResults, media, signatures } = mock.last.seen;
        const cities = ['Oslo', 'Zürich', '東京'];
        expect(text).toMatch(/Let me look\..*Sunny in both\..*And here\?/s);
        expect(toolCalls).toMatchObject(cities.map(call));
        expect(toolResults).toEqual(
          cities.map((city, at) => ({ id: toolCalls[at]?.id, text: expect.stringContaining(`Sunny in ${city}`) })),
        );
        const has = ({ bytes }: typeof REPORT) => media.some((file) => file.bytes?.equals(bytes));
        expect(has(PICTURE)).toBe(sees(model, 'image'));
        expect(sees(model, 'document') ? has(REPORT) : text.includes('Rainfall 1')).toBe(true);
        // OpenAI keeps the reasoning for its own clients, who name it by id.
        const isKept = model.provider === 'openai' && name.startsWith('@openai');
        if (model.can.includes('signatures') && !isKept) expect(signatures.length).toBeGreaterThan(1);
      });

      test('gets a structured answer', async () => {
        const mock = providers.mockOf(model.id);
        mock.reply(({ seen }) => {
          const answerTool = seen.tools.find((tool) => tool !== 'weather');
          return answerTool
            ? { text: '', toolCalls: [{ name: answerTool, args: FORECAST }] }
            : { text: JSON.stringify(FORECAST) };
        });
        expect(await library().extract('The forecast, please.')).toEqual(FORECAST);
        expect(turnsAt(mock)).toHaveLength(1);
        expect(mock.last.raw.toString()).toContain('degrees');
      });
    });
  });
});
