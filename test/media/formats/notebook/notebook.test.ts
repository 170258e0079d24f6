import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readNotebook } from '../../../../src/media/formats/notebook/convert/notebook.js';
import { jpeg, png } from '../../../support/fixtures.js';
import { hasShared, sharedPath } from '../../../support/optional.js';
import { useReading } from '../../../support/reading.js';

const { read } = useReading();
const [plot, photo] = [(await png()).toString('base64'), (await jpeg()).toString('base64')];
const notebook = (...cells: unknown[]) =>
  JSON.stringify({ cells, metadata: { language_info: { name: 'python' } }, nbformat: 4 }, null, 1);
const code = (...outputs: unknown[]) => ({ cell_type: 'code', execution_count: 7, source: ['a\n', 'b'], outputs });
const result = (data: object) => ({ output_type: 'display_data', data });
const stream = (text: string, name = 'stdout') => ({ output_type: 'stream', name, text });

test('cells come in order, with their pictures named in place', async () => {
  const attachments = { 'my photo.jpg': { 'image/jpeg': photo } };
  const source = notebook(
    { cell_type: 'markdown', source: '# Title\n![me](attachment:my%20photo.jpg)', attachments },
    code(result({ 'image/png': `${plot}\n`, 'application/pdf': 'AAAA', 'text/plain': '<Figure size 640x480>' })),
  );
  const { text, images, report } = await read(source);
  expect(text).toContain(
    '[Cell 1]\n# Title\n![me](cell-1-attachment-1.jpeg)\n\n[Cell 2, In [7]]\n```python\na\nb\n```\nOutput:\n![](cell-2-output-1.png)\n',
  );
  expect(images).toHaveLength(2);
  expect(report.members?.map(({ path }) => path)).toEqual(['cell-1-attachment-1.jpeg', 'cell-2-output-1.png']);
});

test.each([
  [
    'a progress bar',
    [stream('go\n 1%\r'), stream('100%\r\n'), stream('oh', 'stderr')],
    'go\n100%\n```\nOutput (stderr)',
  ],
  [
    'an error',
    [{ output_type: 'error', ename: 'KeyError', evalue: 'x', traceback: ['\x1b[0;31mKeyError\x1b[0m: x', 'line 2'] }],
    'Error:\n```\nKeyError: x\nline 2\n```',
  ],
  [
    'a table',
    [result({ 'text/plain': 'a b', 'text/html': '<style>p{}</style><table><tr><th><th>a<tr><th>0<td>5</table>' })],
    'Output:\n|  | a |\n| --- | --- |\n| 0 | 5 |\n</file>',
  ],
  [
    'a formula',
    [result({ 'text/latex': '$x^2$', 'image/png': plot, 'text/plain': 'x**2' })],
    'Output:\n$x^2$\n</file>',
  ],
  ['an object', [result({ 'text/plain': '<Foo at 0x1>' })], '```\n<Foo at 0x1>\n```'],
  [
    "a chart's data",
    [result({ 'application/vnd.plotly.v1+json': { data: [{ y: [3] }], layout: { template: {} } } })],
    '{"data":[{"y":[3]}],"layout":{}}',
  ],
])('%s', async (_, outputs, expected) => {
  expect((await read(notebook(code(...outputs)))).text).toContain(expected);
});

test('an output that needs a browser is reported', async () => {
  const { text, reasons } = await read(notebook(code(result({ 'text/html': '<script>draw()</script>' }))));
  expect(text).toContain('[An interactive output is left out.]');
  expect(reasons('omit')).toEqual([expect.stringContaining('browser')]);
});

test('nbformat 3', async () => {
  const outputs = [
    { output_type: 'pyout', text: ['42'] },
    { output_type: 'display_data', png: plot },
  ];
  const cells = [
    { cell_type: 'heading', level: 2, source: ['Old'] },
    { cell_type: 'code', language: 'python', input: ['6*7'], prompt_number: 1, outputs },
  ];
  const { text, images } = await read(JSON.stringify({ metadata: {}, nbformat: 3, worksheets: [{ cells }] }));
  expect(text).toContain('## Old\n\n[Cell 2, In [1]]\n```python\n6*7\n```\nOutput:\n```\n42\n```');
  expect(images).toHaveLength(1);
});

test('a damaged notebook goes as its source, without base64', async () => {
  const { text, reasons } = await read(`${notebook(code(result({ 'image/png': plot })))}\n>>>>>>> main`);
  expect(text).toContain('>>>>>>> main');
  expect(text).not.toContain(plot.slice(0, 40));
  expect(reasons('omit')).toEqual([expect.stringContaining('not a well-formed notebook')]);
});

test('it goes as its source without conversion, and other JSON is no notebook', async () => {
  const source = notebook(code());
  expect((await read(source, { headers: { 'x-modalgate-convert': 'off' } })).text).toContain(source);
  expect((await read('{"cells": [{"cell_type": "neuron"}]}')).report.detected).toMatchObject({ kind: 'text' });
});

test('fields of any type lose no source', async () => {
  const any = fc.jsonValue({ maxDepth: 2 });
  const some = (keys: string[], more = {}) =>
    fc.record({ ...Object.fromEntries(keys.map((key) => [key, any])), ...more }, { requiredKeys: [] });
  const output = some(['text', 'traceback', 'ename', 'png'], {
    output_type: fc.constantFrom('stream', 'error', 'display_data', 'new'),
    data: some(['text/html', 'text/plain', 'image/png', 'application/json', 'application/geo+json']),
  });
  const cell = some(['attachments', 'level', 'language', 'execution_count'], {
    cell_type: fc.constantFrom('code', 'markdown', 'heading', 'raw', 'new'),
    outputs: fc.oneof(any, fc.array(output)),
  });
  const recipe = { facts: { encoding: 'utf-8' }, limits: { maxMembers: 9, maxBytes: 9999 } };
  const property = fc.asyncProperty(fc.array(cell), async (cells) => {
    const source = notebook(...cells.map((each, index) => ({ ...each, source: `s${index}é` })));
    const { pieces } = await readNotebook(Buffer.from(source), recipe);
    for (const index of cells.keys()) expect(JSON.stringify(pieces)).toContain(`s${index}é`);
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

describe.skipIf(!hasShared)('real notebooks', () => {
  test.each([
    ['matplotlib-plot.ipynb', 17, 1],
    ['four-pictures.ipynb', 16, 4],
  ])('%s', async (name, cells, pictures) => {
    const { text, images } = await read(readFileSync(sharedPath(`corpus-more/${name}`)), { filename: name });
    expect(text.match(/^\[Cell \d+/gm)).toHaveLength(cells);
    expect(images).toHaveLength(pictures);
    expect(text.length).toBeLessThan(10_000);
  });
});
