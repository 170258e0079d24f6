import { afterEach, expect, test, vi } from 'vitest';
import { Catalog } from '../../src/catalog/catalog.js';
import { findTariff } from '../../src/catalog/prices.js';
import type { Usage } from '../../src/core/events.js';
import { ModelDirectory } from '../../src/gateway/routing/models.js';
import { readConfigText } from '../../src/index.js';

const K = 100_000;
const plain = { input: K, output: K };

async function costOf(id: string, usage: Usage, price?: object) {
  const [type, model] = id.split('/');
  const profile = new Catalog(price ? { [id]: { price } } : {}).profile(type, type, model);
  return (await findTariff(type, model, profile))?.costOf(usage);
}
const whole = (usd: number) => ({ usd: expect.closeTo(usd, 8), isPartial: false });
const partial = (usd: number) => ({ usd: expect.closeTo(usd, 8), isPartial: true });
const inTier = (serviceTier: string): Usage => ({ ...plain, billing: { serviceTier } });
const using = (hostedTools: Record<string, number>): Usage => ({ input: 0, output: 0, billing: { hostedTools } });

afterEach(() => void vi.useRealTimers());

test.each([
  ['openai/gpt-5.5', 'default', whole(3.5)],
  ['openai/gpt-5.5', 'auto', whole(3.5)],
  ['openai/gpt-5.5', 'flex', whole(1.75)],
  ['openai/gpt-5.5', 'priority', whole(8.75)],
  ['azure/gpt-5.5', 'priority', whole(8.75)],
  ['openai/gpt-6.2-sol', 'fast', whole(2.4)],
  ['anthropic/claude-opus-5-5', 'standard', whole(2.4)],
  ['anthropic/claude-opus-5-5', 'fast', whole(4.8)],
  ['vertex/gemini-4-neon', 'ON_DEMAND', whole(1.8)],
  ['vertex/gemini-4-neon', 'ON_DEMAND_PRIORITY', whole(3.24)],
  ['openai/gpt-5.5', 'scale', partial(3.5)],
  ['openai/gpt-5.5', 'constructor', partial(3.5)],
  ['vertex/gemini-4-neon', 'PROVISIONED_THROUGHPUT', partial(1.8)],
])('%s in the tier %s', async (id, tier, cost) => {
  expect(await costOf(id, inTier(tier))).toEqual(cost);
});

test.each([
  ['anthropic/claude-sonnet-5-5', { web_search: 3, web_fetch: 2 }, whole(0.03)],
  ['anthropic/claude-fable-5-2', { web_search: 1 }, whole(0.01)],
  ['openai/gpt-5.5', { web_search: 1, file_search: 2, image_generation: 0 }, whole(0.015)],
  ['gemini/gemini-3.8-flash', { web_search: 2 }, whole(0.028)],
  ['openai/gpt-5.5', { web_search: 1, image_generation: 1 }, partial(0.01)],
  ['bedrock/amazon.nova-pro-v1:0', { web_search: 1 }, partial(0)],
])('%s with the hosted tools %j', async (id, tools, cost) => {
  expect(await costOf(id, using(tools))).toEqual(cost);
});

test('a tier changes the price of tokens, and not that of tools', async () => {
  const billing = { serviceTier: 'flex', hostedTools: { web_search: 1 } };
  expect(await costOf('openai/gpt-5.5', { ...plain, billing })).toEqual(whole(1.76));
});

test('each pass is priced at its own model, and by its own length', async () => {
  const passes = [
    { input: 60_000, output: 0 },
    { input: 60_000, output: 0 },
    { ...plain, model: 'claude-opus-4-8' },
  ];
  const usage = { input: 120_000, output: 0, billing: { passes } };
  expect(await costOf('anthropic/claude-haiku-5-5', usage)).toEqual(whole(0.012 + 3));
  passes[2] = { ...plain, model: 'claude-unheard-of' };
  expect(await costOf('anthropic/claude-haiku-5-5', usage)).toEqual(partial(0.012));
});

test("another model's pass takes the operator's price for that model", async () => {
  const profile = new Catalog().profile('anthropic', 'anthropic', 'claude-sonnet-5');
  const tariff = await findTariff('anthropic', 'claude-sonnet-5', profile, () => ({ input: 1, output: 1 }));
  expect(tariff?.({ ...plain, billing: { passes: [{ ...plain, model: 'claude-opus-4-8' }] } })).toBe(0.2);
});

test('hour-long cache writes have their own rate', async () => {
  const usage = { input: K, output: 0, cacheWrite: K, cacheWriteHour: K / 2 };
  expect(await costOf('anthropic/claude-sonnet-5-5', usage)).toEqual(whole(0.125 + 0.2));
  expect(await costOf('bedrock/amazon.nova-pro-v1:0', usage)).toEqual(partial(0.08));
});

test('a stated cost wins, unless it is no amount', async () => {
  const stating = (statedUsd: number) => ({ ...plain, billing: { statedUsd, hostedTools: { x_search: 1 } } });
  expect(await costOf('xai/grok-4.7', stating(0.5))).toEqual(whole(0.5));
  expect(await costOf('xai/grok-4.7', stating(0))).toEqual(whole(0));
  expect(await costOf('xai/grok-4.7', stating(-1))).toEqual(partial(0.8));
});

test('the operator can state every rate', async () => {
  const price = {
    input: 1,
    output: 2,
    cacheWriteHour: 5,
    longContext: { above: K, input: 3 },
    serviceTiers: { express: 3 },
    hostedTools: { code_execution: 30 },
  };
  const cost = (usage: Usage) => costOf('openai-compatible/mine', usage, price);
  expect(await cost(inTier('express'))).toEqual(whole(0.9));
  expect(await cost(using({ code_execution: 2 }))).toEqual(whole(0.06));
  expect(await cost({ input: 2 * K, output: K })).toEqual(whole(0.8));
  expect(await cost({ input: K, output: 0, cacheWrite: K, cacheWriteHour: K })).toEqual(whole(0.5));
});

test("the operator's token rates keep the built-in proportions, and tools can be added without them", async () => {
  const price = { input: 1, output: 1 };
  const hour = { input: K, output: 0, cacheWrite: K, cacheWriteHour: K };
  expect(await costOf('openai/gpt-5.5', inTier('priority'), price)).toEqual(whole(0.5));
  expect(await costOf('anthropic/claude-sonnet-5-5', hour, price)).toEqual(whole(0.2));
  const usage = { ...plain, billing: { hostedTools: { code_execution: 1, web_search: 1 } } };
  expect(await costOf('openai/gpt-5.5', usage, { hostedTools: { code_execution: 30 } })).toEqual(whole(3.54));
});

test.each([{}, { input: 1 }, { cacheRead: 1, hostedTools: {} }])('%j is not a price', (price) => {
  expect(() => readConfigText(JSON.stringify({ catalog: { 'openai/gpt-5.5': { price } } }), {})).toThrow(/output/);
});

test("a server of one's own is not given the maker's price", async () => {
  expect(await costOf('openai-compatible/gemini-4-neon', plain)).toBeUndefined();
});

test('a price changes on its date, with no restart', async () => {
  const target = new ModelDirectory(readConfigText('{}', {})).target('openai/gpt-6.2-sol');
  vi.useFakeTimers({ toFake: ['Date'], now: Date.parse('2027-02-28T12:00Z') });
  expect((await target.tariff())?.(inTier('ultrafast'))).toBe(3.6);
  vi.setSystemTime('2027-03-01T12:00Z');
  expect((await target.tariff())?.(inTier('ultrafast'))).toBe(7.2);
});
