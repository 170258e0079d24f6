import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { runCli, scratchDirectory } from '../support/cli.js';
import { pdf, picture } from '../support/fixtures.js';
import { docx } from '../support/office-fixtures.js';

const cwd = scratchDirectory();
const convert = (...args: string[]) => runCli(['convert', ...args], { cwd });

beforeAll(async () => {
  writeFileSync(join(cwd, 'letter.docx'), docx(['Dear all', await picture().png().toBuffer()]));
  writeFileSync(join(cwd, 'report.pdf'), await pdf({ pages: 5, text: 'Sheet' }));
  writeFileSync(join(cwd, 'long.log'), 'one more line\n'.repeat(100_000));
});

test('prints the Markdown alone, and says apart what is left out', async () => {
  const { code, stdout, stderr } = await convert('letter.docx');
  expect(code).toBe(0);
  expect(stdout).toMatch(/^Dear all\n/);
  expect(stdout).not.toContain('file>');
  expect(stderr).toMatch(/^letter\.docx: .*picture/);
});

test('cuts nothing, however long', async () => {
  expect((await convert('long.log')).stdout.match(/one more line/g)).toHaveLength(100_000);
});

test('--pages picks pages, and a wrong one is a wrong command line', async () => {
  const { stdout } = await convert('report.pdf', '--pages', '2,4-');
  expect(stdout.match(/(?<=\[Page )\d/g)).toEqual(['2', '4', '5']);
  expect(await convert('report.pdf', '--pages', '0')).toMatchObject({ code: 2, stdout: '' });
});

test('names each of several files, and goes on past one that fails', async () => {
  const { code, stdout, stderr } = await convert('absent.pdf', 'report.pdf');
  expect(code).toBe(1);
  expect(stdout).toMatch(/^<file name="report.pdf">\n\[Page 1\]/);
  expect(stderr).toContain('Cannot read absent.pdf');
});

test('--json gives the Markdown with the steps, or the error', async () => {
  const { stdout } = await convert('--json', 'report.pdf', 'absent.pdf');
  expect(JSON.parse(stdout)).toMatchObject([
    { file: 'report.pdf', markdown: expect.stringContaining('[Page 5]'), detected: { pages: 5 } },
    { file: 'absent.pdf', error: { code: 'invalid_request' } },
  ]);
});
