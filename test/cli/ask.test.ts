import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, beforeEach, expect, test, vi } from 'vitest';
import { type Mock, startMock } from '../mocks/index.js';
import { runCli, scratchDirectory, spawnCli } from '../support/cli.js';
import { picture, png } from '../support/fixtures.js';

const cwd = scratchDirectory();
const ASK = ['ask', 'gemini/gemini-3.8-flash', 'What is this?'];
let mock: Mock;
beforeAll(async () => {
  mock = await startMock('gemini');
  writeFileSync(join(cwd, 'modalgate.yaml'), JSON.stringify({ providers: { gemini: mock.settings } }));
});
beforeEach(() => mock.reset());
afterAll(() => mock.close());

test('the answer alone goes to standard output, and a line for each file to standard error', async () => {
  writeFileSync(join(cwd, 'scan.tif'), await picture().tiff().toBuffer());
  mock.reply({ text: 'A grey square.', finish: 'length' });
  const { child, exited } = spawnCli([...ASK, 'scan.tif', '-'], { cwd });
  child.stdin.end('piped words');
  const { code, stdout, stderr } = await exited;

  expect([code, stdout]).toEqual([0, 'A grey square.\n']);
  expect(stderr).toMatch(/^scan\.tif: TIFF? 64x48.* -> (PNG|JPE?G).*\n-: .* -> text/m);
  expect(stderr).toMatch(/cut off.*tokens in/s);
  expect(mock.last.seen.text).toMatch(/piped words/);
  expect(mock.last.seen.media).toHaveLength(1);
});

test('a file that had to be uploaded is left neither at the provider nor on disk', async () => {
  writeFileSync(join(cwd, 'large.png'), await png({ width: 1800, height: 1800, noise: true }));
  const TMPDIR = scratchDirectory();
  const before = readdirSync(cwd);
  const { code } = await runCli([...ASK, 'large.png', 'large.png'], { cwd, env: { TMPDIR } });

  expect([code, mock.uploads, mock.files.size]).toEqual([0, 1, 0]);
  expect([readdirSync(cwd), readdirSync(TMPDIR)]).toEqual([before, []]);
});

test('a stream that breaks is a failure', async () => {
  mock.reply({ fault: 'reset-mid-stream' });
  expect(await runCli(ASK, { cwd })).toMatchObject({ code: 1, stderr: expect.stringContaining('modalgate: ') });
});

test('an interrupt cancels the call', async () => {
  mock.reply({ fault: 'stall-mid-stream' });
  const { child, output, exited } = spawnCli(ASK, { cwd });
  await vi.waitFor(() => expect(output.stdout).not.toBe(''), { timeout: 20_000 });
  child.kill('SIGINT');

  expect((await exited).code).toBe(130);
  await vi.waitFor(() => expect(mock.last.closedEarly).toBe(true));
});

test('a provider with no key is named, with the way out', async () => {
  expect(await runCli(ASK)).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining('GEMINI_API_KEY') });
});
