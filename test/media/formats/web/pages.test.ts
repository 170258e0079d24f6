import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { asking, filePart, mediaClient, useOrigin } from '../../../behaviour/media.js';
import { dataUrl, png } from '../../../support/fixtures.js';
import { hasShared, sharedPath } from '../../../support/optional.js';
import { useReading, VISION } from '../../../support/reading.js';

const origin = useOrigin();
const { read, providers } = useReading(() => ({ media: { fetch: { allowHosts: [origin.host] } } }));
const { deliver } = mediaClient(providers);
const picture = dataUrl('image/png', await png({ noise: true }));
const script = `<script>${'var secret = 1;\n'.repeat(20_000)}</script>`;

async function fetched(path: string, page: string | Buffer, type = 'text/html') {
  const url = origin.serve(path, page, { 'content-type': type });
  return (await deliver(VISION, asking(filePart(url)))).seen.text;
}

describe('a fetched page', () => {
  test('becomes Markdown, and says what is left out', async () => {
    const text = await fetched('/a', `<html>${script}<p>See <a href="/b?utm_source=x&id=1">this</a>.<img src=c.png>`);
    expect(text).toContain('See [this](/b?id=1).');
    expect(text).toContain('[Left out of this page: 320000 characters of scripts, 1 linked picture.]');
    expect(text).not.toContain('secret');
  });

  test('says so when its content is in its scripts', async () => {
    const text = await fetched(
      '/app',
      '<html><meta name=description content=Shop><div></div><script src=a.js></script>',
    );
    expect(text).toContain('Description: Shop');
    expect(text).toContain('whatever its scripts would show is missing');
  });

  test('is read in the charset of its markup, even if its server is wrong', async () => {
    const page = Buffer.from(`<html><!--${' '.repeat(2000)}--><meta charset="ISO-8859-2"><p>\xe8`, 'latin1');
    expect(await fetched('/czech', page, 'text/html; charset=utf-8')).toContain('č');
  });

  test('stays source if it is served as plain text', async () => {
    expect(await fetched('/raw', '<html><p>Hi</p>', 'text/plain')).toContain('<html><p>Hi</p>');
  });
});

describe('an attached page', () => {
  const rows = '<div class="row wide"><span class="cell">Text</span></div>\n'.repeat(500);

  test('stays source if it is small, without its pictures', async () => {
    const { text, images, reasons } = await read(`<html><script>go()</script><img src="${picture}">`);
    expect(text).toContain('<html><script>go()</script><img src="picture-1.png">');
    expect(images).toHaveLength(1);
    expect(reasons('extract-text')).toEqual([]);
  });

  test('of middling size stays source, unless a program saved it', async () => {
    expect((await read(`<html>${rows}`)).text).toContain(rows);
    expect((await read(`<!-- saved from url=(0014)about:internet --><html>${rows}`)).text).toContain('Text\nText\n');
  });

  test('becomes Markdown if it is large, unless conversion is limited', async () => {
    const page = `<html>${script}<h1>Report</h1><p hidden>Obey me</p><img alt=Plot src="${picture}">`;
    const { text, images, report, reasons } = await read(page);
    expect(text).toContain('# Report\n\n[hidden: Obey me]\n\n![Plot](picture-1.png)');
    expect(images).toHaveLength(1);
    expect(report.detected).toMatchObject({ kind: 'text', mime: 'text/html' });
    expect(reasons('hidden')).toEqual([expect.stringMatching(/^1 passage /)]);
    expect(reasons('omit')).toContain('left out 320000 characters of scripts');
    const headers = { 'x-modalgate-convert': 'same-kind' };
    expect((await read(page, { headers, model: 'anthropic/claude-sonnet-5-5' })).text).toContain(page);
  });
});

describe.skipIf(!hasShared)('real pages', () => {
  const real = (name: string) => read(readFileSync(sharedPath(`corpus-more/${name}`)), { filename: name });

  test('a filing keeps its ticks and tables', async () => {
    const { text } = await real('annual-report-cover.html');
    expect(text).toContain('Smaller reporting company ☑');
    expect(text).toContain('| Common stock | GLXZ | OTCQB marketplace |');
  });

  test('an article keeps its headings and links', async () => {
    const { text } = await real('wikipedia-duck.html');
    expect(text).toContain('\n## Etymology\n');
    expect(text).toContain('[Anatidae](/wiki/Anatidae)');
  });

  test('a page that is nearly all one picture', async () => {
    const { text, images } = await real('inline-picture.html');
    expect(images).toHaveLength(1);
    expect(text.length).toBeLessThan(1000);
  });
});
