import { spawnSync } from 'node:child_process';
import { type Browser, chromium, type Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';

export interface PickedFile {
  name: string;
  mimeType: string;
  buffer: Buffer;
}

/** The system's Chromium for the length of a file. A page that throws, breaks its policy or calls elsewhere fails its test. */
export function useBrowser() {
  let browser: Browser;
  const faults: string[] = [];
  beforeAll(async () => {
    const executablePath = spawnSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).stdout.trim();
    browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
  });
  afterEach(async () => {
    await Promise.all(browser.contexts().map((context) => context.close()));
    expect(faults.splice(0)).toEqual([]);
  });
  afterAll(() => browser.close());

  return async function open(url: string, width = 1280) {
    const permissions = ['clipboard-read', 'clipboard-write'];
    const page = await browser.newPage({ viewport: { width, height: 800 }, permissions });
    page.setDefaultTimeout(30_000);
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (message) => {
      if (/Content.Security.Policy|Trusted/i.test(message.text())) faults.push(message.text());
    });
    page.on('request', (request) => {
      const target = request.url();
      if (!/^(data|blob):/.test(target) && !target.startsWith(url.replace(/#.*/, ''))) faults.push(target);
    });
    await page.goto(url);
    return page;
  };
}

export const press = (page: Page, name: string) => page.getByRole('button', { name, exact: true }).click();

export async function pick(page: Page, button: string, ...files: PickedFile[]) {
  const [chooser] = await Promise.all([page.waitForEvent('filechooser'), press(page, button)]);
  await chooser.setFiles(files);
}
