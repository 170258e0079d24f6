import { describe, expect, test } from 'vitest';
import { estimateChat } from '../../src/gateway/call/call-estimate.js';
import type { Outbound } from '../../src/gateway/call/outbound.js';
import { ModelDirectory } from '../../src/gateway/routing/models.js';
import { readConfigText } from '../../src/index.js';

const CLAUDE = 'anthropic/claude-sonnet-5-5';

describe("a budget's hold", () => {
  const models = new ModelDirectory(readConfigText('{}', {}));
  async function held(model: string, body: object) {
    const request = { dialect: 'chat', model, stream: false, messages: [], tools: [], sampling: {}, maxTokens: 100 };
    const outbound = { target: models.target(model), request, wire: { body } } as unknown as Outbound;
    return (await estimateChat(outbound, 1000, models)).cost?.worstUsd ?? 0;
  }

  test.each([
    ['openai/gpt-5.5', { service_tier: 'priority' }, 2.5],
    ['openai/gpt-5.5', { service_tier: 'flex' }, 1],
    ['anthropic/claude-opus-5-5', { speed: 'fast' }, 2],
    ['gemini/gemini-3.8-flash', { serviceTier: 'priority' }, 1.8],
    ['bedrock/us.moonshotai.kimi-k3', { serviceTier: { type: 'priority' } }, 1.75],
  ])('at %s with %j is %d times the ordinary one', async (model, body, factor) => {
    expect((await held(model, body)) / (await held(model, {}))).toBeCloseTo(factor);
  });

  test.each([
    { cache_control: { type: 'ephemeral', ttl: '1h' } },
    { messages: [{ content: [{ content: [{ cache_control: { type: 'ephemeral', ttl: '1h' } }] }] }] },
    { system: [{ cachePoint: { type: 'default', ttl: '1h' } }] },
  ])('allows for the hour-long mark in %j', async (body) => {
    // Four times the estimate, at $4 in place of $2.50.
    expect((await held(CLAUDE, body)) - (await held(CLAUDE, {}))).toBeCloseTo(0.006, 8);
  });

  test('allows for an advisor, and has no bound if that has no price', async () => {
    const advisor = (model: string) => ({ tools: [{ type: 'advisor_20260301', name: 'advisor', model }] });
    const alone = await held('anthropic/claude-opus-4-8', {});
    expect(await held(CLAUDE, advisor('claude-opus-4-8'))).toBeGreaterThan(alone);
    expect(await held(CLAUDE, advisor('claude-unheard-of'))).toBe(Number.POSITIVE_INFINITY);
  });
});
