import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CitedText } from '../../src/providers/cited-text.js';

const LENGTHS = { byte: (text: string) => Buffer.byteLength(text), 'code-point': (text: string) => [...text].length };
const words = (minLength: number) => fc.string({ unit: fc.constantFrom('a', ' ', 'é', '語', '🙂'), minLength });

test.each(['byte', 'code-point'] as const)('offsets by %s lead to the passage, with its text or without', (unit) => {
  const property = fc.property(words(0), words(1), words(0), fc.boolean(), (before, passage, after, isRepeated) => {
    const text = new CitedText(unit);
    for (const piece of [before, passage, after]) text.add(piece);
    const [start, end] = [LENGTHS[unit](before), LENGTHS[unit](before + passage)];
    expect(text.spanOf({ start, end, text: isRepeated ? passage : undefined })).toEqual({
      start: before.length,
      end: before.length + passage.length,
    });
  });
  fc.assert(property, { seed: 1 });
});

test('the text of a passage outranks its offsets, and offsets that lead nowhere give no span', () => {
  const text = new CitedText('byte');
  text.add('One. Two.');
  expect(text.spanOf({ start: 0, end: 4, text: 'Two.' })).toEqual({ start: 5, end: 9 });
  expect(text.spanOf({ start: 7, end: 11, text: 'One.' })).toEqual({ start: 0, end: 4 });
  expect(text.spanOf({ start: 5, end: 99 })).toBeUndefined();
  expect(text.spanOf({ start: -1, end: 2 })).toBeUndefined();
});
