import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { BODIES, flood, inContainer, send } from '../../bench/rig/floods.js';
import { MB } from '../../src/core/units.js';
import { scratchDirectory, serveCli } from '../support/cli.js';
import { readMetric } from '../support/gateway.js';
import { startRawProvider } from '../support/raw-provider.js';

const PATIENCE_MS = 180_000;
const bodyOf = (fields: object) => Buffer.from(JSON.stringify({ model: 'anthropic/claude-sonnet-5-5', ...fields }));
const as = (tenant: string) => ({ headers: { authorization: `Bearer key-${tenant}` } });

let provider: Awaited<ReturnType<typeof startRawProvider>>;
let gateway: Awaited<ReturnType<typeof serveCli>>;
let url: string;

// One process takes every flood, so that what one leaves behind is there for the next.
beforeAll(async () => {
  provider = await startRawProvider(async (call) => (await call.read()) === 'whole' && call.answer());
  const cwd = scratchDirectory();
  const config = {
    providers: { anthropic: provider.settings },
    keys: ['a', 'b'].map((name) => ({ name, key: `key-${name}` })),
  };
  writeFileSync(join(cwd, 'modalgate.yaml'), JSON.stringify(config));
  gateway = await serveCli([], { cwd, env: { NODE_OPTIONS: inContainer(1024).join(' ') } });
  url = `${gateway.url}/v1/chat/completions`;
});
afterAll(() => Promise.all([gateway.stop('SIGKILL'), provider.close()]));

test('the budget follows the memory that there is', async () => {
  expect(await readMetric(gateway.url, 'modalgate_max_bytes_in_flight')).toBe(256 * MB);
});

test.each([
  ['Text with one curly apostrophe', false],
  ['Plain text', true],
  ['Text that looks like base64', false],
  ['49,000 messages', false],
  ['Tool arguments, one long text', false],
])(
  'in 1 GB, 200 bodies of 50 MB get 200, 413 or 503: %s',
  async (kind, isChunked) => {
    const flooding = flood(200, url, bodyOf(BODIES[kind](50e6)), { ...as('a'), isChunked });
    const question = bodyOf({ messages: [{ role: 'user', content: 'Hi' }] });
    expect(await flood(10, url, question, as('b'))).toEqual({ 200: 10 });
    const { 200: _served, 413: _tooLarge, 503: shed, ...others } = await flooding;
    expect(others).toEqual({});
    expect(shed).toBeGreaterThan(0);
    await vi.waitFor(async () => expect(await readMetric(gateway.url, 'modalgate_bytes_in_flight')).toBe(0), 30_000);
    expect(await send(url, question, as('a'))).toBe(200);
  },
  PATIENCE_MS,
);

test('a body that is too large for the memory gets a 413 that says so, and one that fits is served', async () => {
  const post = (bytes: number) =>
    fetch(url, { method: 'POST', ...as('a'), body: bodyOf(BODIES['Text with one curly apostrophe'](bytes)) });
  const refused = await post(80e6);
  expect([refused.status, (await refused.json()).error.message]).toEqual([413, expect.stringMatching(/of memory/)]);
  expect((await post(50e6)).status).toBe(200);
});
