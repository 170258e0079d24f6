import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sumOf } from '../../../src/media/capacity/shares.js';
import { mostPictures, planSheets } from '../../../src/media/plan/contact-sheets.js';
import { planByteCaps } from '../../../src/media/plan/image-bytes.js';

const roomOf = (slots: number, tokens = Number.POSITIVE_INFINITY) => ({ slots, tokens, sheetTokens: 1500 });
const oneEach = (count: number) => Array.from({ length: count }, () => [1500]);
const changes = (plans: unknown[]) => plans.filter((plan, index) => index > 0 && plan !== plans[index - 1]).length;
const upTo = (count: number) => Array.from({ length: count }, (_, index) => index + 1);

test.each([20, 50, 100])(
  'with %i slots, nine turns in ten of 200 keep the sheets, and the newest three are whole',
  (slots) => {
    const plans = upTo(200).map((count) => planSheets(oneEach(count), roomOf(slots), false));
    for (const [index, plan] of plans.entries())
      expect(sumOf(plan?.sheets ?? [999])).toBeLessThanOrEqual(Math.max(0, index - 2));
    expect(changes(plans.map((plan) => JSON.stringify(plan)))).toBeLessThanOrEqual(20);
  },
);

test('one picture a turn fits up to the number that the error gives, and no further', () => {
  for (const slots of [1, 2, 8, 20]) {
    const most = mostPictures(slots);
    expect(upTo(most).filter((count) => !planSheets(oneEach(count), roomOf(slots), false))).toEqual([]);
    expect(planSheets(oneEach(most + 1), roomOf(slots), false)).toBeUndefined();
  }
});

test('of too many pictures in one message, no more are omitted than must be', () => {
  expect(planSheets([Array(130).fill(1500)], roomOf(8), true)?.omitted).toBe(16);
});

test('any plan is within its room, and with leave to omit there is always one', () => {
  const turns = fc.array(fc.integer({ min: 0, max: 12 }), { maxLength: 60, size: 'max' });
  const property = fc.property(turns, fc.integer({ min: 1, max: 25 }), (counts, slots) => {
    const plan = planSheets(
      counts.map((count) => Array(count).fill(1500)),
      roomOf(slots),
      true,
    );
    const { omitted = Number.NaN, sheets = [] } = plan ?? {};
    const whole = sumOf(counts) - omitted - sumOf(sheets);
    expect(whole).toBeGreaterThanOrEqual(0);
    expect(sheets.length + whole).toBeLessThanOrEqual(slots);
    expect(sheets.filter((size) => size < 2 || size > 16)).toEqual([]);
    if (sumOf(counts) <= slots) expect(whole).toBe(sumOf(counts));
  });
  fc.assert(property, { seed: 15, numRuns: 300 });
});

test.each([200e3, 1e6, 3.5e6])('screenshots of %i bytes leave the earlier ones alone in four turns of five', (size) => {
  const runs = upTo(200).map((count) => {
    const room = 15e6 - 1000 * count;
    const turns = upTo(count).map((n) => ({ sizes: [size + n], isToolResult: true }));
    const caps = planByteCaps(turns, room);
    expect(sumOf(caps)).toBeLessThanOrEqual(room);
    expect(caps.at(-1)).toBeGreaterThanOrEqual(Math.min(size, 1e6));
    return caps;
  });
  const rewrites = runs.filter((caps, index) => runs[index - 1]?.some((cap, at) => cap !== caps[at]));
  expect(rewrites.length).toBeLessThanOrEqual(40);
});
