import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Page } from 'playwright-core';
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { type Mock, startMock } from '../mocks/index.js';
import { pick, press, useBrowser } from '../support/browser.js';
import { jpeg, noiseBytes, pdf, png } from '../support/fixtures.js';
import { startGateway, type TestGateway } from '../support/gateway.js';
import { hasProgram } from '../support/optional.js';

const MARKUP = '<img src=x onerror=alert(1)><b>bold';
const file = (name: string, content: Buffer | string, mimeType = 'application/octet-stream') => ({
  name,
  mimeType,
  buffer: Buffer.from(content),
});

async function gatewayForTest(config: Record<string, unknown> = {}) {
  const gateway = await startGateway(config);
  onTestFinished(() => gateway.close());
  return gateway;
}

test('the page comes under a strict policy, and only listed assets are served', async () => {
  const { url } = await gatewayForTest();
  const policy = (await fetch(url)).headers.get('content-security-policy');
  expect(policy).toContain("default-src 'none'");
  expect(policy).not.toMatch(/unsafe|\*|http/);
  for (const path of ['index.html', 'playground/wire.js', '..%2findex.js']) {
    expect((await fetch(`${url}/assets/${path}`)).status).toBe(404);
  }
});

test('it can be switched off', async () => {
  const { url } = await gatewayForTest({ server: { playground: false } });
  for (const path of ['/', '/assets/playground/main.js']) expect((await fetch(url + path)).status).toBe(404);
});

describe.skipIf(!hasProgram('chromium'))('in Chromium', () => {
  const open = useBrowser();
  const section = (page: Page, name: string) => page.getByRole('region', { name, exact: true });
  const card = (page: Page, name: string, model: string) => section(page, name).getByRole('article', { name: model });
  const settled = async (page: Page, name: string) => {
    await section(page, name).locator('.card').nth(1).waitFor();
    await section(page, name).locator('[aria-busy]').first().waitFor({ state: 'detached' });
  };
  const say = async (page: Page, text: string) => {
    await page.getByLabel('Message').fill(text);
    await page.locator('#send:enabled').waitFor();
    await page.keyboard.press('Enter');
  };

  describe('with no provider', () => {
    let gateway: TestGateway;
    beforeAll(async () => {
      gateway = await startGateway();
    });
    afterAll(() => gateway.close());

    test.each([
      ['Phone photo', 'phone-photo.jpg', 'claude-sonnet', 'rotate'],
      ['Long screenshot', 'long-screenshot.png', 'claude-sonnet', 'slice'],
      ['PDF report', 'report.pdf', 'command-a', 'Orders rose'],
      ['Old CSV', 'ventes.csv', 'gpt-5.5', 'Crème brûlée'],
      ['Sound clip', 'chime.wav', 'claude-sonnet', 'unsupported_media'],
    ])('the sample "%s" shows its point, on a narrow screen too', async (title, name, model, point) => {
      const page = await open(gateway.url, 380);
      await page.getByRole('button', { name: title }).press('Enter');
      await settled(page, name);
      expect(await card(page, name, model).innerText()).toContain(point);
      expect(await card(page, name, 'gemini').innerText()).toMatch(/Tokens\s+[\d,]+\s+Cost/);
      expect(await card(page, name, 'Original').locator('img, pre, audio').count()).toBeGreaterThan(0);
      expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(380);
    });

    test('a bad file is refused alone, and names and contents stay text', async () => {
      const page = await open(gateway.url);
      await pick(page, 'Choose files', file('bad.pdf', (await pdf()).subarray(0, 100)), file(`${MARKUP}.txt`, MARKUP));
      await settled(page, 'bad.pdf');
      await settled(page, `${MARKUP}.txt`);
      expect(await card(page, 'bad.pdf', 'gpt-5.5').innerText()).toContain('invalid_media');
      expect(await card(page, `${MARKUP}.txt`, 'gpt-5.5').locator('.pane').innerText()).toContain(MARKUP);
      await page.getByRole('button', { name: 'Enlarge: What gpt-5.5 receives' }).press('Enter');
      expect(await page.getByRole('dialog').innerText()).toContain(MARKUP);
      expect(await page.locator(':is(main, dialog) :is(img, b)').count()).toBe(0);
    });

    test('a large file is uploaded once, to expire, and a change of models asks only for the new one', async () => {
      const page = await open(gateway.url);
      const posts: string[] = [];
      page.on('request', (sent) => sent.method() === 'POST' && posts.push(new URL(sent.url()).pathname));
      await pick(page, 'Choose files', file('big.png', await png({ width: 800, height: 600, noise: true })));
      await settled(page, 'big.png');
      await press(page, 'Remove openai/gpt-5.5');
      await page.getByLabel('Add a model').selectOption('xai/grok-4.7');
      await card(page, 'big.png', 'grok').locator('img').waitFor();
      expect(await card(page, 'big.png', 'gpt-5.5').count()).toBe(0);
      expect(posts).toEqual(['/v1/files', ...Array(5).fill('/v1/explain')]);
      expect((await gateway.openai.files.list()).data).toMatchObject([{ expires_at: expect.any(Number) }]);
    });

    test('removing a file cancels its requests, and those that wait are never sent', async () => {
      const page = await open(gateway.url);
      const seen = { sent: 0, cancelled: 0 };
      await page.route(/v1\/explain/, () => void seen.sent++);
      page.on('requestfailed', () => seen.cancelled++);
      await pick(page, 'Choose files', file('one', 'One'));
      await vi.waitFor(() => expect(seen.sent).toBe(4), { timeout: 10_000 });
      await pick(page, 'Choose files', file('two', 'Two'));
      await card(page, 'two', 'gpt-5.5').getByText('Waiting').waitFor();
      await press(page, 'Remove two');
      await press(page, 'Remove one');
      await vi.waitFor(() => expect(seen).toEqual({ sent: 4, cancelled: 4 }), { timeout: 10_000 });
    });

    test('files come by drop, by paste and by URL', async () => {
      const picture = await jpeg();
      const origin = createServer((_request, response) => response.end(picture));
      await once(origin.listen(0, '127.0.0.1'), 'listening');
      onTestFinished(() => void origin.close());
      const url = `http://127.0.0.1:${(origin.address() as AddressInfo).port}/a.jpg`;
      const page = await open((await gatewayForTest({ media: { fetch: { allowHosts: ['127.0.0.1'] } } })).url);
      await page.evaluate(`{
        const holding = (name) => { const data = new DataTransfer(); data.items.add(new File([name], name)); return data; };
        document.body.dispatchEvent(new DragEvent('drop', { bubbles: true, dataTransfer: holding('dropped') }));
        document.body.dispatchEvent(new ClipboardEvent('paste', { bubbles: true, clipboardData: holding('pasted') }));
      }`);
      await page.getByLabel('URL of a file').fill(`${url}?signature=1`);
      await page.keyboard.press('Enter');
      for (const [name, seen] of Object.entries({ dropped: 'dropped', pasted: 'pasted', [url]: 'image/jpeg' })) {
        await settled(page, name);
        expect(await card(page, name, 'gpt-5.5').innerText()).toContain(seen);
      }
    });

    test('under a path prefix, a preview model answers in the chat', async () => {
      const proxy = createServer((incoming, response) => {
        const { method, headers, url = '' } = incoming;
        const onward = request(gateway.url + url.replace('/prefix', ''), { method, headers }, (reply) =>
          reply.pipe(response.writeHead(reply.statusCode ?? 502, reply.headers)),
        );
        incoming.pipe(onward);
      });
      await once(proxy.listen(0, '127.0.0.1'), 'listening');
      onTestFinished(() => void proxy.close());
      const page = await open(`http://127.0.0.1:${(proxy.address() as AddressInfo).port}/prefix/#chat`);
      await page.getByText('No provider is configured').waitFor();
      await say(page, 'Hello');
      await page.locator('.answer:not([aria-busy])').waitFor();
      expect(await page.locator('.answer').innerText()).toContain('No model was called');
    });
  });

  describe('with a provider and keys', () => {
    const KEY = 'a-client-key-for-the-playground';
    let mock: Mock;
    let gateway: TestGateway;
    beforeAll(async () => {
      mock = await startMock('anthropic');
      const keys = [{ name: 'page', tenant: 'page', key: KEY }];
      gateway = await startGateway({ providers: { anthropic: mock.settings }, keys }, KEY);
    });
    beforeEach(() => mock.reset());
    afterAll(() => Promise.all([gateway.close(), mock.close()]));

    async function signIn(view: string) {
      const page = await open(`${gateway.url}/#${view}`);
      await page.getByLabel('Client key').fill(KEY);
      await press(page, 'Continue');
      await page.locator('#chat-model option').first().waitFor({ state: 'attached' });
      return page;
    }

    test('it asks until the key is right, and remembers it', async () => {
      const page = await open(gateway.url);
      await page.getByLabel('Client key').fill('wrong');
      await press(page, 'Continue');
      await page.getByText('That key was not accepted.').waitFor();
      await page.getByLabel('Client key').fill(KEY);
      await press(page, 'Continue');
      await page.reload();
      await page.getByRole('button', { name: 'Remove openai/gpt-5.5' }).waitFor();
      expect(await page.getByRole('dialog').count()).toBe(0);
    });

    test('a conversation streams as text, is copied without the key, and goes on after export and import', async () => {
      const page = await signIn('chat');
      mock.reply({ text: MARKUP, reasoning: 'Let me look.', usage: { input: 1200, output: 34 } });
      await pick(page, 'Attach files', file(`${MARKUP}.png`, await png()));
      await say(page, 'What is it?');
      await page.getByText(/1,200 tokens in · 34 out · \$0\.\d+/).waitFor();
      expect(await page.locator('.answer .said').innerText()).toBe(MARKUP);
      expect(await page.locator('.answer details p').textContent()).toBe('Let me look.');
      expect(await page.locator('main img, main b').count()).toBe(0);

      await press(page, 'Copy as code');
      await press(page, 'Copy');
      await page.getByText('Copied.').waitFor();
      const code = await page.evaluate('navigator.clipboard.readText()');
      expect(code).toContain((await png()).toString('base64'));
      expect(code).not.toContain(KEY);
      await page.keyboard.press('Escape');

      const [download] = await Promise.all([page.waitForEvent('download'), press(page, 'Export JSON')]);
      await press(page, 'New');
      await pick(page, 'Import', file('other.json', '{}'));
      await page.getByText('not a conversation').waitFor();
      await press(page, 'Dismiss');
      await pick(page, 'Import', file('conversation.json', readFileSync(await download.path())));
      await page.locator('.answer').waitFor();
      await say(page, 'And then?');
      await page.locator('.usage:not(:empty)').nth(1).waitFor();
      expect(mock.last.seen.text).toBe(`What is it?\n${MARKUP}\nAnd then?`);
      expect(mock.last.seen.media).toMatchObject([{ mime: 'image/png' }]);
    });

    test('Stop keeps what has come, and ends the call to the provider', async () => {
      const page = await signIn('chat');
      mock.reply({ text: 'So far', fault: 'stall-mid-stream' });
      await say(page, 'Go on');
      await page.getByText('So far').waitFor();
      await press(page, 'Stop');
      await page.getByText('Stopped.').waitFor();
      expect(await page.locator('.answer .said').innerText()).toBe('So far');
      await vi.waitFor(() => expect(mock.last.closedEarly).toBe(true), { timeout: 10_000 });
    });

    test('a refused message goes back to be changed', async () => {
      const page = await signIn('chat');
      await pick(page, 'Attach files', file('noise.bin', noiseBytes(500)));
      await say(page, 'Read it');
      await page.locator('#chat-problem:not(:empty)').waitFor();
      expect(await page.getByLabel('Message').inputValue()).toBe('Read it');
      await press(page, 'Remove noise.bin');
      await press(page, 'Send');
      await page.locator('.usage:not(:empty)').waitFor();
      expect(mock.last.seen).toMatchObject({ text: 'Read it', media: [] });
    });

    test('a file is uploaded, attached and deleted', async () => {
      const page = await signIn('files');
      await pick(page, 'Upload files', file(`${MARKUP}.txt`, 'Stored words'));
      await press(page, `Attach ${MARKUP}.txt`);
      await say(page, 'Read it');
      await page.locator('.usage:not(:empty)').waitFor();
      expect(mock.last.seen.text).toContain('Stored words');

      await Promise.all([page.waitForResponse(/v1\/files/), page.getByRole('link', { name: 'Files' }).click()]);
      page.once('dialog', (question) => question.accept());
      await press(page, `Delete ${MARKUP}.txt`);
      await page.getByText('No files are stored').waitFor();
      expect((await gateway.openai.files.list()).data).toEqual([]);
    });
  });
});
