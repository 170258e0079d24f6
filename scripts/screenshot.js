// Makes docs/playground.png from the playground's own samples. Needs `npm run build`, and chromium on the PATH.
import { execSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { chromium } from 'playwright-core';
import sharp from 'sharp';
import { createApp, readConfigText } from '../dist/index.js';

const target = fileURLToPath(new URL('../docs/playground.png', import.meta.url));
const executablePath = execSync('command -v chromium', { encoding: 'utf8' }).trim();
const browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
const dir = mkdtempSync(join(tmpdir(), 'modalgate-screenshot-'));
const config = readConfigText(JSON.stringify({ server: { port: 0 }, storage: { dir } }), {});
const app = createApp(config, { logTo: { write() {} } });
try {
  const page = await browser.newPage({ viewport: { width: 1360, height: 800 }, deviceScaleFactor: 1.5 });
  await page.goto(await app.listen());
  for (const [index, name] of ['PDF report', 'Phone photo'].entries()) {
    await page.getByRole('button', { name }).click();
    await page.waitForFunction((count) => document.querySelectorAll('.figures').length === count, 5 * (index + 1));
  }
  await page.mouse.move(0, 0);
  const { size } = await sharp(await page.screenshot({ fullPage: true }))
    .png({ palette: true, effort: 10 })
    .toFile(target);
  console.log(`${target}: ${Math.round(size / 1024)} KB`);
} finally {
  await Promise.all([browser.close(), app.close()]);
  rmSync(dir, { recursive: true, force: true });
}
