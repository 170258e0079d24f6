import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { KB, MB } from '../../src/core/units.js';
import { readMetric, startGateway } from '../support/gateway.js';
import { markedJpeg } from '../support/marked-bytes.js';
import { type RawCall, startRawProvider } from '../support/raw-provider.js';

const REQUESTS_EACH = Number(process.env.SOAK_REQUESTS ?? 120);
const MARKS = { a: 'AAAAmine', b: 'BBsecret' };
const otherThan = (mark: string) => (mark === MARKS.a ? MARKS.b : MARKS.a);
const markOf = (call: RawCall) => /x-api-key: (\w+)/i.exec(call.head)?.[1] as string;

const BEHAVIOURS = {
  async ordinary(call: RawCall) {
    await call.read();
    call.answer(markOf(call));
  },
  async answersEarlyAndReadsLate(call: RawCall) {
    await sleep(20);
    call.answer(markOf(call));
    await sleep(150);
    await call.read();
  },
  async refusesEarlyAndReadsLate(call: RawCall) {
    call.socket.write('HTTP/1.1 500 No\r\ncontent-length: 2\r\n\r\n{}');
    await sleep(150);
    await call.read();
  },
  async stalls(call: RawCall) {
    await sleep(700);
    await call.read();
    call.socket.destroy();
  },
  async resets(call: RawCall) {
    void call.read();
    await sleep(5);
    call.reset();
  },
};

const plans = fc.record({
  path: fc.constantFrom('/v1/messages', '/v1/messages/count_tokens'),
  textBytes: fc.constantFrom(100, 20 * KB, 600 * KB),
  pictureBytes: fc.array(fc.oneof(fc.constant(4200), fc.integer({ min: 100 * KB, max: 1.5 * MB })), { maxLength: 8 }),
  leavesAfterMs: fc.option(fc.nat(80), { nil: undefined, freq: 2 }).map((ms) => (ms && ms % 2 ? ms : undefined)),
});

test('whatever a provider does, no call or reply holds the bytes of the other tenant', { timeout: 0 }, async () => {
  const seen = { whole: 0, cut: 0, answered: 0, crossed: 0, garbled: 0 };
  const checks: Promise<void>[] = [];
  const behaviours = fc.sample(fc.constantFrom(...Object.values(BEHAVIOURS)), { seed: 1, numRuns: 97 });
  const misbehave = async (call: RawCall) => {
    await behaviours[checks.length % behaviours.length](call);
    const outcome = await call.read();
    const [body, mark] = [call.received(), markOf(call)];
    seen[outcome]++;
    if (body.includes(otherThan(mark))) seen.crossed++;
    // Freed memory would show as well, in anything but marks, base64 and JSON.
    if (/[^ -~]/.test(body.toString('latin1')) || (outcome === 'whole' && !body.includes(mark))) seen.garbled++;
  };
  const provider = await startRawProvider((call) => checks.push(misbehave(call)));
  onTestFinished(provider.close);
  const gateway = await startGateway({
    server: { maxBytesInFlight: 64 * MB },
    keys: Object.keys(MARKS).map((name) => ({ name, key: `key-${name}` })),
    providers: { anthropic: { ...provider.settings, timeoutSeconds: 0.5 } },
    routing: { retries: 1, backoffSeconds: 0.01, cooldownSeconds: 0 },
  });
  onTestFinished(gateway.close);

  const statuses = new Set<number | string>();
  const work = async ([tenant, mark]: [string, string], seed: number) => {
    for (const plan of fc.sample(plans, { seed, numRuns: REQUESTS_EACH / 4 })) {
      const pictures = plan.pictureBytes.map((bytes) => ({
        type: 'image',
        source: { type: 'base64', media_type: 'image/jpeg', data: markedJpeg(mark, bytes) },
      }));
      const content = [{ type: 'text', text: `${mark} `.repeat(plan.textBytes / 9) }, ...pictures];
      const body = { model: 'anthropic/claude-sonnet-5-5', max_tokens: 16, messages: [{ role: 'user', content }] };
      try {
        const reply = await fetch(gateway.url + plan.path, {
          method: 'POST',
          headers: { authorization: `Bearer key-${tenant}`, 'x-modalgate-provider-key': mark },
          body: JSON.stringify(body),
          signal: plan.leavesAfterMs ? AbortSignal.timeout(plan.leavesAfterMs) : undefined,
        });
        const text = await reply.text();
        statuses.add(reply.status);
        if (text.includes(mark)) seen.answered++;
        if (text.includes(otherThan(mark))) seen.crossed++;
      } catch (error) {
        if (error.name !== 'TimeoutError') throw error;
      }
    }
  };
  await Promise.all(Object.entries(MARKS).flatMap((each, at) => [1, 2, 3, 4].map((seed) => work(each, seed + 4 * at))));
  await Promise.all(checks);

  expect(seen).toMatchObject({ crossed: 0, garbled: 0 });
  expect(Math.min(seen.whole, seen.cut, seen.answered)).toBeGreaterThan(5);
  expect([...statuses].filter((status) => ![200, 502, 503, 504].includes(status))).toEqual([]);
  await vi.waitFor(async () => expect(await readMetric(gateway.url, 'modalgate_bytes_in_flight')).toBe(0), 10_000);
});
