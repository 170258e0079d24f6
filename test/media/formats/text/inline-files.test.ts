import { expect, test } from 'vitest';
import { png } from '../../../support/fixtures.js';
import { useReading } from '../../../support/reading.js';

const { read } = useReading();
const picture = await png({ noise: true });
const base64 = picture.toString('base64');
const url = (digits = base64) => `data:image/png;base64,${digits}`;

test.each([
  ['Markdown', `![plot](${url()}) after`, '![plot](picture-1.png) after'],
  ['a reference', `[1]: ${url()}\nafter`, '[1]: picture-1.png\nafter'],
  ['wrapped lines', `<img src="${url(base64.replace(/.{76}/g, '$&\r\n  '))}">`, '<img src="picture-1.png">'],
  ['JSON', `{"a":"${url(base64.replaceAll('/', '\\/').replaceAll('+', '\\u002B'))}"}`, '{"a":"picture-1.png"}'],
  ['an escaped URL', `url(${url(encodeURIComponent(base64))})`, 'url(picture-1.png)'],
  ['UTF-16', Buffer.from(`\ufeff![](${url()})`, 'utf16le'), '![](picture-1.png)'],
  ['a long text', `${'word '.repeat(39_320)}${url()} twice ${url()}`, 'picture-1.png twice picture-1.png'],
])('a picture in %s is taken out, and named in its place', async (_, source, expected) => {
  const { text, images, report } = await read(source, { filename: 'a.md' });
  expect(text).toContain(expected);
  expect(text).toContain('<file name="a.md/picture-1.png">');
  expect(images).toHaveLength(1);
  expect(report.members?.[0]?.detected).toMatchObject({ mime: 'image/png', bytes: picture.length });
});

test('an example of a data URL stays, and a font is left out', async () => {
  const examples = `"data:image/png;base64," + data; ${url(base64.slice(0, 60))}...`;
  const { text, reasons } = await read(`${examples} url(data:font/woff2;base64,${base64})`);
  expect(text).toContain(`${examples} url(file-1.woff2)`);
  expect(reasons('omit')).toEqual([expect.stringContaining('file-1.woff2')]);
});

test('without conversion the text goes as it is written', async () => {
  const { text } = await read(`![](${url()})`, { headers: { 'x-modalgate-convert': 'off' } });
  expect(text).toContain(url());
});

test('source code keeps a small data URL', async () => {
  const source = 'const blank = "data:image/gif;base64,R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7";';
  const { text, images } = await read(source, { filename: 'blank.js' });
  expect(text).toContain(source);
  expect(images).toHaveLength(0);
});

test('the model is told the type of a file that it cannot be given', async () => {
  const program = Buffer.concat([Buffer.from('\x7fELF\x02\x01\x01'), Buffer.alloc(2000)]);
  const { text } = await read(`data:application/octet-stream;base64,${program.toString('base64')}`);
  expect(text).toContain('could not be included here (unsupported media: application/x-elf)');
});
