import { expect, test } from 'vitest';
import { shorten } from '../../../../src/media/formats/text/shorten/shorten.js';

test('HTML that stays source keeps its head and its tail', async () => {
  const source = `<html>\n${'<p>A line of the page.</p>\n'.repeat(2000)}</html>`;
  const facts = { kind: 'text', mime: 'text/html', bytes: source.length } as const;
  const { head, after } = await shorten(source, facts, 500, () => Promise.reject(new Error('It is not JSON.')));
  expect(head).toContain('<html>');
  expect(after).toContain('</html>');
});
