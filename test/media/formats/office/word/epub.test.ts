import { expect, it } from 'vitest';
import { png } from '../../../../support/fixtures.js';
import { useReading } from '../../../../support/reading.js';
import { type Entries, unwrapped, zip } from './fixtures.js';

const { read, refusal } = useReading();
const page = (body: string) => `<html><head><title>Tides</title><script src="a.js"/></head><body>${body}</body></html>`;
const epub = (spine: string, files: Entries) =>
  zip({
    mimetype: 'application/epub+zip',
    'META-INF/container.xml': '<container><rootfiles><rootfile full-path="book/book.opf"/></rootfiles></container>',
    'book/book.opf': `<package><metadata><dc:title>Tides</dc:title></metadata><manifest>${[...'abc'].map((id) => `<item id="${id}" href="text/${id}.xhtml" media-type="application/xhtml+xml"/>`).join('')}</manifest><spine>${[...spine].map((id) => `<itemref idref="${id}"/>`).join('')}</spine></package>`,
    ...files,
  });

it('reads the chapters in the order of the spine, and then the other pages', async () => {
  const { text } = await read(
    epub('cb', {
      'book/text/a.xhtml': page('<p>A note</p>'),
      'book/text/b.xhtml': page('<p><b>High</b> at <a href="https://example.com/">noon</a>, 10<sup>6</sup></p>'),
      'book/text/c.xhtml': page('<h1>One</h1><p><a href="a.xhtml#n">See</a></p>'),
    }),
  );
  expect(unwrapped(text)).toBe(
    'Title: Tides\n\n# One\n\nSee\n\n**High** at [noon](https://example.com/), 10⁶\n\nA note',
  );
});

it('places pictures, and reports hidden text and missing chapters', async () => {
  const { text, images, reasons } = await read(
    epub('abc', {
      'book/text/a.xhtml': page('<p><img src="../map.png" alt="A map"/></p><p hidden="">Secret</p>'),
      'book/text/b.xhtml': page('<svg><image xlink:href="../cover.png"/></svg>'),
      'book/map.png': await png(),
      'book/cover.png': await png({ width: 90 }),
    }),
  );
  expect(text).toMatch(/\[Picture 1: A map\].*\[hidden: Secret\].*\[Picture 2\]/s);
  expect(images).toHaveLength(2);
  expect(reasons('hidden')).toHaveLength(1);
  expect(reasons('omit')).toEqual(['chapters that are missing from the file are not included: 1']);
});

it('names DRM as the reason for a refusal', async () => {
  const encryption = '<encryption><CipherReference URI="book/text/a.xhtml"/></encryption>';
  const file = epub('a', { 'book/text/a.xhtml': Buffer.alloc(64, 0x9c), 'META-INF/encryption.xml': encryption });
  expect(await refusal(file)).toMatchObject({ code: 'unsupported_media', message: expect.stringContaining('DRM') });
});
