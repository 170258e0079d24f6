import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { fromJson, type Turn, toJson, toMarkdown, toRequest } from '../../src/playground/conversation.js';
import { SNIPPETS } from '../../src/playground/snippets.js';
import { scratchDirectory } from '../support/cli.js';
import { dataUrl, noiseBytes } from '../support/fixtures.js';
import { hasProgram } from '../support/optional.js';

const AWKWARD = `it's "so" $HOME $(echo no) \`echo no\` \${x} \\n \\ {a,b} %s !! """\nJSON\n\t\0\u2028 é 😀 \ud800 true null`;
const TURNS: Turn[] = [
  {
    role: 'user',
    text: AWKWARD,
    attachments: [
      // Longer than one argument of a command may be.
      { name: AWKWARD, kind: 'data', value: dataUrl('image/png', noiseBytes(200_000)) },
      { name: 'stored', kind: 'file', value: 'file-abc' },
    ],
  },
  {
    role: 'assistant',
    model: 'm',
    text: 'Yes.',
    reasoning: 'a\nb',
    images: [],
    usage: { input: 1200, output: 3, cost: 0.5 },
  },
];

describe('copied code sends the very request', () => {
  const request = toRequest('openai/gpt-5.5', TURNS);
  const received: unknown[] = [];
  const server = createServer(async (incoming, response) => {
    received.push({ path: incoming.url, key: incoming.headers.authorization, body: await json(incoming) });
    response.setHeader('content-type', 'application/json').end('{"choices":[{"message":{"content":"Hello"}}]}');
  });
  const expected = { path: "/it's$a[1]/v1/chat/completions", key: 'Bearer secret', body: request };
  let baseUrl: string;
  beforeAll(async () => {
    await once(server.listen(0, '127.0.0.1'), 'listening');
    baseUrl = `http://127.0.0.1:${(server.address() as AddressInfo).port}/it's$a[1]/v1`;
  });
  afterAll(() => void server.close());

  const run = (program: string, args: string[], code: string, cwd?: string) =>
    new Promise<string>((resolve, reject) => {
      const env = { PATH: process.env.PATH, MODALGATE_API_KEY: 'secret' };
      execFile(program, args, { env, cwd }, (error, output) => (error ? reject(error) : resolve(output))).stdin?.end(
        code,
      );
    });

  test.skipIf(!hasProgram('curl'))('curl', async () => {
    await run('bash', [], SNIPPETS.curl(baseUrl, request));
    expect(received.splice(0)).toEqual([expected]);
  });

  test('TypeScript', async () => {
    expect(await run(process.execPath, ['--input-type=module'], SNIPPETS.TypeScript(baseUrl, request))).toBe('Hello\n');
    expect(received.splice(0)).toEqual([expected]);
  });

  test.skipIf(!hasProgram('python3'))('Python, with a stand-in for the SDK that echoes its arguments', async () => {
    const folder = scratchDirectory();
    const standIn = `import json
from types import SimpleNamespace as N
def OpenAI(**client):
    create = lambda **body: N(choices=[N(message=N(content=json.dumps({**client, "body": body})))])
    return N(chat=N(completions=N(create=create)))
`;
    writeFileSync(join(folder, 'openai.py'), standIn);
    const output = await run('python3', ['-'], SNIPPETS.Python(baseUrl, request), folder);
    expect(JSON.parse(output)).toEqual({ base_url: baseUrl, api_key: 'secret', body: request });
  });
});

test('exported JSON imports as the same conversation', () => {
  expect(fromJson(toJson(TURNS))).toEqual(TURNS);
});

test('an import with any field replaced is either named as wrong, or usable', () => {
  const fields = ['role', 'text', 'attachments', 'model', 'reasoning', 'images', 'usage', 'problem'];
  const property = fc.property(fc.nat(1), fc.constantFrom(...fields), fc.jsonValue(), (index, field, value) => {
    const changed = { ...TURNS[index], attachments: [], [field]: value } as Turn;
    let turns: Turn[];
    try {
      turns = fromJson(toJson([changed]));
    } catch (error) {
      return String(error).includes(`cannot be imported: turns[0].${field}`);
    }
    return toMarkdown(turns).startsWith('## ') && toRequest('m', turns).messages.length <= 1;
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test.each([
  ['not JSON', 'not a conversation'],
  ['{"format":"modalgate-conversation","version":2}', 'version must be 1'],
  [toJson([{ ...TURNS[1], images: ['https://example.invalid/a.png'] } as Turn]), 'turns[0].images[0] must be'],
])('an import of %j is refused', (text, message) => {
  expect(() => fromJson(text)).toThrow(message);
});

test('Markdown has the turns and the usage, and a file name in it is no markup', () => {
  const attachments = [{ name: '<b>[a](b)\n# c', kind: 'url' as const, value: 'https://example.invalid/?secret' }];
  expect(toMarkdown([{ role: 'user', text: 'Well?', attachments }, ...TURNS.slice(1)])).toBe(
    '## You\n\n- Attached: \\<b\\>\\[a\\](b) # c\n\nWell?\n\n## m\n\n> a\n> b\n\nYes.\n\n*1,200 tokens in · 3 out · $0.5*\n',
  );
});
