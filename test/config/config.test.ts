import { expect, test } from 'vitest';
import { readConfigText } from '../../src/index.js';

test('variables alone configure providers and a client key', () => {
  const env = {
    ANTHROPIC_API_KEY: 'a',
    AWS_REGION: 'eu-west-1',
    AWS_BEARER_TOKEN_BEDROCK: 'b',
    MODALGATE_API_KEY: 'c',
  };
  const { providers, keys } = readConfigText('', env);
  expect(Object.keys(providers)).toEqual(['anthropic', 'bedrock']);
  expect(providers.bedrock).toMatchObject({ region: 'eu-west-1', apiKey: 'b', timeoutSeconds: 600 });
  expect(keys).toMatchObject([{ key: 'c' }]);
  expect(readConfigText('', { AWS_REGION: 'eu-west-1' }).providers).toEqual({});
});

test('a variable is a value, whatever it holds', () => {
  const text = `server: { port: "\${PORT}", host: "\${HOST:-localhost}" }\nproviders: { openai: { apiKey: "\${KEY}" }, xai: { apiKey: "\${PORT}" } }`;
  expect(readConfigText(text, { PORT: '8080', KEY: '"}\nkeys: #' })).toMatchObject({
    server: { port: 8080, host: 'localhost' },
    providers: { openai: { apiKey: '"}\nkeys: #' }, xai: { apiKey: '8080' } },
    keys: [],
  });
});

test('a byte-order mark, CRLF and an empty section change nothing', () => {
  expect(readConfigText('\ufeffserver:\r\n  port: 1\r\nmedia:\r\n', {})).toEqual(
    readConfigText('server:\n  port: 1\n', {}),
  );
});

test.each([
  ['server:\n  port: 1\n  hots: x', /config:3: server\.hots: unknown key/],
  ['\nmedia:\n  convert: always', /config:3: media\.convert: .*same-kind/],
  ['keys:\n  - { name: a, key: x }\n  - name: b', /config:3: keys\[1\]: needs either/],
  [`providers:\n  openai:\n    apiKey: \${MISSING}`, /config:3: providers\.openai\.apiKey: .*MISSING is not set/],
  ['providers:\n  local: { baseUrl: "http://127.0.0.1" }', /config:2: providers\.local\.type: .*openai-compatible/],
  [
    'catalog:\n  anthropic/x:\n    image: { maxSied: 1 }',
    /config:3: catalog\.anthropic\/x\.image\.maxSied: unknown key/,
  ],
  ['catalog:\n  nobody/x: {}', /config:2: .*no provider named nobody/],
  ['media:\n  fetch:\n    allowHosts:\n      - "http://x/"', /config:4: media\.fetch\.allowHosts\[0\]/],
  ['server: {}\nserver: {}', /config:2: .*unique/],
])('the mistake in %j is reported with its key and line', (text, message) => {
  expect(() => readConfigText(text, {})).toThrow(message);
});

test('two tenants cannot share the name that limits are counted by', () => {
  const keys = (...tenants: string[]) =>
    JSON.stringify({ keys: tenants.map((tenant, index) => ({ name: 'prod', tenant, key: `key-${index}` })) });
  expect(readConfigText(keys('a', 'a'), {}).keys).toHaveLength(2);
  expect(() => readConfigText(keys('a', 'b'), {})).toThrow(/keys\S*1\S*name.*another tenant/);
});
