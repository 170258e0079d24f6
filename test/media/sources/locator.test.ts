import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { BytesPayload } from '../../../src/core/payload.js';
import { Splice } from '../../../src/core/spliced-json.js';
import { isPublicAddress, mayConnect, parseHostRule } from '../../../src/media/sources/address-rules.js';
import { parseLocator } from '../../../src/media/sources/locator.js';

async function bytesOf(text: string) {
  const locator = parseLocator(text);
  if (locator.type !== 'inline') throw new Error(`Parsed as ${locator.type}`);
  return locator.payload.bytes();
}
const failure = (code: string) => expect.objectContaining({ code });

describe('inline media', () => {
  it('gives the same bytes in every spelling', async () => {
    const property = fc.asyncProperty(fc.uint8Array({ minLength: 1, maxLength: 300 }), async (array) => {
      const bytes = Buffer.from(array);
      const clean = bytes.toString('base64');
      const jpeg = Buffer.concat([Buffer.from([0xff, 0xd8, 0xff]), bytes]);
      for (const text of [
        `data:image/png;base64,${clean}`,
        ` DATA:Image/PNG; name=a.png; BASE64,${clean.replace(/.{7}/g, '$&\r\n')}\n`,
        `data:;base64,${bytes.toString('base64url')}`,
        `data:;base64,${encodeURIComponent(clean)}`,
        `data:,${bytes.toString('hex').replace(/../g, '%$&')}`,
      ]) {
        expect(await bytesOf(text)).toEqual(bytes);
      }
      expect(await bytesOf(jpeg.toString('base64'))).toEqual(jpeg);
    });
    await fc.assert(property, { seed: 1 });
  });

  it('reads text, many megabytes and splices', async () => {
    expect(String(await bytesOf('data:text/plain,50% caf%C3%A9, é+'))).toBe('50% café, é+');
    expect((await bytesOf('QUJD\n'.repeat(3_000_000))).length).toBe(9_000_000);
    const payload = new BytesPayload(Buffer.from('x'));
    expect(parseLocator(new Splice('data:Image/PNG;base64,', payload))).toEqual({
      type: 'inline',
      payload,
      declaredType: expect.stringMatching(/^image\/png/),
    });
  });

  it.each(['data:image/png', 'QU*D', 'QUJDQ', 'QQ==QQ==', 'QUJŁ', 'https://', 's3://bucket'])(
    'calls %j invalid',
    (text) => expect(() => parseLocator(text)).toThrow(failure('invalid_media')),
  );

  it.each(['file:///tmp/a', 'ftp://a.example/b', '/tmp/photo', './a', '../a', '~/a', 'C:\\a', 'cat.png'])(
    'blocks %j',
    (text) => expect(() => parseLocator(text)).toThrow(failure('media_url_blocked')),
  );
});

describe('YouTube', () => {
  const id = 'abcDEF_12-3';
  const url = `https://www.youtube.com/watch?v=${id}`;
  it.each([
    [`HTTP://M.YouTube.com/watch?list=1&v=${id}`, undefined],
    [`youtu.be/${id}?si=x&t=1h2m3s`, 3723],
    [`music.youtube.com/watch?v=${id}#t=90s`, 90],
    [`https://www.youtube-nocookie.com/embed/${id}?start=7`, 7],
    ...['shorts', 'live', 'v'].map((path): [string, undefined] => [`https://youtube.com/${path}/${id}`, undefined]),
  ])('reads %s', (text, startSeconds) => expect(parseLocator(text)).toEqual({ type: 'youtube', url, startSeconds }));

  it.each(['youtube.com.a.example', 'notyoutube.com', 'youtube.com@a.example'])('is not %s', (host) =>
    expect(parseLocator(`https://${host}/watch?v=${id}`).type).toBe('url'),
  );

  it('refuses a playlist', () => {
    expect(() => parseLocator('https://youtube.com/playlist?list=1')).toThrow(failure('invalid_media'));
  });
});

describe('address rules', () => {
  it('tells public addresses from the rest', () => {
    const open = ['8.8.8.8', '2606:4700::1', '::ffff:8.8.8.8'];
    const closed =
      '0.0.0.0 127.0.0.1 10.0.0.1 172.16.0.1 192.168.0.1 169.254.0.1 100.64.0.1 224.0.0.1 :: ::1 ::7f00:1 ::ffff:10.0.0.1 64:ff9b::a00:1 2002:a00:1:: fd00::1 fe80::1 fec0::1 name';
    expect([...open, ...closed.split(' ')].filter(isPublicAddress)).toEqual(open);
  });

  it.each([
    ['Files.Corp', 'files.corp.', true],
    ['files.corp:80', 'files.corp', true],
    ['files.corp:81', 'files.corp', false],
    ['*.corp', 'a.b.corp', true],
    ['*.corp', 'notcorp', false],
    ['10.0.0.0/8', 'any', true],
    ['10.0.0.1', 'any', true],
    ['10.1.0.0/16', 'any', false],
    ['[::1]:80', 'any', false],
  ])('%s for %s at 10.0.0.1:80 is %s', (entry, hostname, allowed) => {
    const rule = parseHostRule(entry);
    expect(rule && mayConnect([rule], { hostname, port: 80 }, '10.0.0.1')).toBe(allowed);
  });

  it('rejects entries that are not hosts', () => {
    expect(['', '*', 'http://a', 'a:99999', 'a b', '10.0.0.0/33'].filter(parseHostRule)).toEqual([]);
  });
});
