import { describe, expect, test } from 'vitest';
import { pdf, png } from '../../support/fixtures.js';
import { useProviders } from '../../support/providers.js';

const [PICTURE, REPORT] = [await png(), await pdf()];
const [picture, report] = [PICTURE.toString('base64'), REPORT.toString('base64')];
const [pictureUrl, reportUrl] = [`data:image/png;base64,${picture}`, `data:application/pdf;base64,${report}`];

const PARTS: [string, object, Buffer][] = [
  ["Chat's picture", { type: 'image_url', image_url: { url: pictureUrl } }, PICTURE],
  ["Chat's file", { type: 'file', file: { filename: 'a.pdf', file_data: reportUrl } }, REPORT],
  ["Responses' picture", { type: 'input_image', image_url: pictureUrl }, PICTURE],
  ["Responses' file", { type: 'input_file', filename: 'a.pdf', file_data: reportUrl }, REPORT],
  ["Messages' picture", { type: 'image', source: { type: 'base64', media_type: 'image/png', data: picture } }, PICTURE],
  [
    "Messages' file",
    { type: 'document', source: { type: 'base64', media_type: 'application/pdf', data: report } },
    REPORT,
  ],
  ["LangChain's picture", { type: 'image', source_type: 'base64', mime_type: 'image/png', data: picture }, PICTURE],
  ["LangChain's file", { type: 'file', mimeType: 'application/pdf', data: report }, REPORT],
];

const asked = { role: 'user', content: 'Look.' };
const parameters = { type: 'object', properties: {} };

/** Each door's request whose tool gave `result`, and whose user then said `content`. */
const DOORS = {
  '/v1/chat/completions': (result: unknown, content: unknown) => ({
    tools: [{ type: 'function', function: { name: 'look', parameters } }],
    messages: [
      asked,
      {
        role: 'assistant',
        tool_calls: [{ id: 'call_1', type: 'function', function: { name: 'look', arguments: '{}' } }],
      },
      { role: 'tool', tool_call_id: 'call_1', content: result },
      { role: 'user', content },
    ],
  }),
  '/v1/responses': (result: unknown, content: unknown) => ({
    tools: [{ type: 'function', name: 'look', parameters }],
    input: [
      asked,
      { type: 'function_call', call_id: 'call_1', name: 'look', arguments: '{}' },
      { type: 'function_call_output', call_id: 'call_1', output: result },
      { role: 'user', content },
    ],
  }),
  '/v1/messages': (result: unknown, content: unknown) => ({
    max_tokens: 100,
    tools: [{ name: 'look', input_schema: parameters }],
    messages: [
      asked,
      { role: 'assistant', content: [{ type: 'tool_use', id: 'call_1', name: 'look', input: {} }] },
      { role: 'user', content: [{ type: 'tool_result', tool_use_id: 'call_1', content: result }] },
      { role: 'user', content },
    ],
  }),
};

const providers = useProviders();

// Each door is relayed to one of these, and translated for the other.
describe.each(['openai/gpt-5.5', 'anthropic/claude-haiku-4-5'])('%s', (model) => {
  describe.each(Object.entries(DOORS))('%s', (path, bodyOf) => {
    async function send(result: unknown, content: unknown = 'Well?') {
      const reply = await providers.gateway.post(path, { model, ...bodyOf(result, content) });
      expect(reply.status, await reply.text()).toBe(200);
      const { text, media } = providers.mockOf(model).last.seen;
      return { text, files: media.map(({ bytes }) => bytes), warnings: reply.headers.get('x-modalgate-warnings') };
    }

    test.each(PARTS)('takes %s, from a tool and from the user', async (_name, part, bytes) => {
      expect((await send([part], [part])).files).toEqual([bytes, bytes]);
    });

    test('unpacks a result that is wholly a JSON string of parts', async () => {
      const parts = [
        { type: 'text', text: 'The screen.' },
        { type: 'image-data', data: picture, mediaType: 'image/png' },
        { type: 'file-data', data: report, mediaType: 'application/pdf', filename: 'a.pdf' },
      ];
      const { text, files } = await send(JSON.stringify(parts));
      expect(files).toEqual([PICTURE, REPORT]);
      expect(text).toContain('The screen.');
      expect(text).not.toContain(picture);
    });

    test.each([
      ['rows of data', JSON.stringify([{ type: 'image', data: 'a chart', mimeType: 'image/png' }])],
      [
        'parts among other data',
        JSON.stringify([{ type: 'image-data', data: picture, mediaType: 'image/png' }, { id: 1 }]),
      ],
      ['a data URL in prose', `The page has ${pictureUrl} in it.`],
    ])('leaves %s as text', async (_name, result) => {
      expect(await send(result)).toMatchObject({ files: [], text: expect.stringContaining(result) });
    });

    test('warns of a large data URL in prose', async () => {
      const result = `The page has data:image/png;base64,${'A'.repeat(200_000)} in it.`;
      const [small, large] = [await send('The page is blank.'), await send(result)];
      expect(large).toMatchObject({ files: [], text: expect.stringContaining(result) });
      expect(large.warnings).not.toBe(small.warnings);
    });
  });
});
