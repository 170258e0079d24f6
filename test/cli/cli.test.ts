import { execSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runCli, scratchDirectory, serveCli } from '../support/cli.js';
import { pdf, png, wav } from '../support/fixtures.js';
import { hasProgram } from '../support/optional.js';

const cwd = scratchDirectory();

test.skipIf(!hasProgram('curl'))('serve prints a curl line that works, logs JSON, and stops when asked', async () => {
  const server = await serveCli();
  const reply = JSON.parse(execSync(`${/curl .*/.exec(server.output.stderr)?.[0]} -sS --noproxy '*'`).toString());
  const taken = await runCli(['serve', '--port', new URL(server.url).port]);
  const { code, stdout } = await server.stop();

  expect(reply.choices[0].message.content).toMatch(/preview.*text\/csv/s);
  expect(taken).toMatchObject({ code: 1, stderr: expect.stringContaining('EADDRINUSE') });
  expect(code).toBe(0);
  const lines = stdout.trim().split('\n');
  expect(lines.map((line) => JSON.parse(line).request_type)).toContain('chat_completion');
});

test('explain needs no key and no server', async () => {
  writeFileSync(join(cwd, 'square.jpg'), await png({ width: 1000, height: 1000 }));
  writeFileSync(join(cwd, 'report.pdf'), await pdf({ pages: 2 }));
  const args = ['explain', 'claude-sonnet-5-5', 'square.jpg', 'report.pdf'];

  expect((await runCli(args, { cwd })).stdout).toMatch(/square\.jpg.*png.*1,?296.*report\.pdf.*\$0\.\d+/is);
  expect(JSON.parse((await runCli([...args, '--json'], { cwd })).stdout).parts).toMatchObject([
    { detected: { mime: 'image/png' }, tokens: 1296 },
    { detected: { mime: 'application/pdf', pages: 2 } },
  ]);
});

test('explain shows the other files when one is refused', async () => {
  writeFileSync(join(cwd, 'note.wav'), wav());
  writeFileSync(join(cwd, 'note.txt'), 'Buy milk');
  expect(await runCli(['explain', 'claude-sonnet-5-5', 'note.wav', 'note.txt'], { cwd })).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/note\.wav.*refused.*\nnote\.txt.*text/),
    stderr: expect.stringMatching(/note\.wav.*transcriber/),
  });
});

test('check reads a UTF-16 config, and reports a mistake with its line', async () => {
  writeFileSync(join(cwd, 'good.yaml'), '\ufeffproviders:\r\n  anthropic: { apiKey: top-secret }\r\n', 'utf16le');
  writeFileSync(join(cwd, 'bad.yaml'), 'server:\n  prot: 1\n');
  const good = await runCli(['check', '--config', 'good.yaml'], { cwd });
  expect(good).toMatchObject({ code: 0, stdout: expect.stringMatching(/anthropic.*ffmpeg/s) });
  expect(good.stdout).not.toContain('top-secret');
  expect(await runCli(['check', '--config', 'bad.yaml'], { cwd })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('bad.yaml:2: server.prot'),
  });
});

test.each([
  [['--version'], 0],
  [['explain', '--help'], 0],
  [['ask', '--help'], 0],
  [['ask', 'claude-sonnet-5-5'], 2],
  [[], 2],
  [['serve', '--prot', '1'], 2],
  [['explain', 'claude-sonnet-5-5'], 2],
  [['explain', 'claude-sonnet-5-5', 'missing.png'], 1],
])('%j exits with %i', async (args, expected) => {
  const { code, stdout, stderr } = await runCli(args);
  expect(code).toBe(expected);
  expect(expected === 0 ? stdout : stderr).toMatch(/^(Usage|modalgate:|\d)/);
});
