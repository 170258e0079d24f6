import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { KB } from '../../../src/core/units.js';
import { spool } from '../../../src/storage/temporary/spool.js';
import { limitTemporaryBytes } from '../../../src/storage/temporary/temporary-folder.js';
import { sweepTemporaryFolder } from '../../../src/storage/temporary/temporary-sweep.js';
import { asking, filePart } from '../../behaviour/media.js';
import { type Mock, startMock } from '../../mocks/index.js';
import { convertersOf, eventually, isRunning, scriptedFfmpeg } from '../../support/child-processes.js';
import { scratchDirectory } from '../../support/cli.js';
import { dataUrl, ffmpeg, pdf, picture, wav } from '../../support/fixtures.js';
import { startGateway } from '../../support/gateway.js';
import { hasProgram } from '../../support/optional.js';

const canRun = process.platform === 'linux' && hasProgram('ffmpeg');
const flac = canRun ? await ffmpeg('flac', ['-f', 'lavfi', '-i', 'sine=d=5']) : Buffer.alloc(0);
let mock: Mock;
beforeAll(async () => {
  mock = await startMock('openai');
});
afterAll(() => mock.close());

/** Under the policy that would hide a fault of the file's. */
async function ask(url: string, file = flac, model = 'openai/gpt-audio') {
  const response = await fetch(`${url}/v1/chat/completions`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', 'x-modalgate-on-error': 'placeholder' },
    body: JSON.stringify({ model, messages: asking(filePart(dataUrl('application/octet-stream', file))) }),
  });
  return `${response.status} ${response.headers.get('x-modalgate-media')} ${await response.text()}`;
}
const CONVERTED = /^200 .* > transcode > /;

function useTemporaryFolder() {
  const folder = scratchDirectory();
  vi.stubEnv('TMPDIR', folder);
  onTestFinished(() => void vi.unstubAllEnvs());
  return folder;
}

describe.skipIf(!canRun)('trouble is named, and the next request is served', () => {
  async function start(converters = {}) {
    const tool = scriptedFfmpeg();
    const temporary = useTemporaryFolder();
    const media = { converters: { ffmpeg: tool.path, ...converters } };
    const gateway = await startGateway({ providers: { openai: mock.settings }, media });
    onTestFinished(() => gateway.close());
    return { ...gateway, tool, temporary };
  }

  test.each([
    ['is killed', 'kill -s KILL $$', 'ended from outside .SIGKILL'],
    ['is told to stop each time', 'kill -s TERM $$', 'ended from outside .SIGTERM'],
    ['lacks a library', 'exit 127', 'could not be started'],
    ['finds the disk full', 'ln -s /dev/full output', 'temporary folder is full'],
    ['may write no more', 'ulimit -f 1', 'temporary folder takes no file'],
    ['loses its folder', 'rm -r "$PWD"', 'temporary folder is missing'],
    ['writes past the bound', 'head -c 2000000 /dev/zero > more', 'temporary folder has no room'],
  ])('ffmpeg %s', async (_, commands, cause) => {
    const { url, tool, temporary } = await start({ temporaryBytes: 1024 * KB });
    tool.before(commands);
    expect(await ask(url)).toMatch(new RegExp(`^503 .*${cause}`));
    tool.before('');
    expect(await ask(url)).toMatch(CONVERTED);
    expect(readdirSync(temporary)).toEqual([]);
  });

  test('ffmpeg that takes a SIGTERM midway is run again', async () => {
    const { url, tool } = await start();
    tool.before(
      `[ -e slowed ] || { touch slowed; (until [ -e output ]; do sleep 0.05; done; kill $$) & set -- -readrate 0.05 "$@"; }`,
    );
    expect(await ask(url)).toMatch(CONVERTED);
    expect(tool.pids()).toHaveLength(2);
  });

  test('the temporary folder is missing', async () => {
    const { url, openai, temporary } = await start();
    const transcribe = () =>
      openai.audio.transcriptions.create({ file: new File([wav()], 'a.wav'), model: 'whisper-1' });
    rmSync(temporary, { recursive: true });
    expect(await ask(url)).toMatch(/^503 .*temporary folder is missing/);
    await expect(transcribe()).rejects.toThrow(/^503 .*temporary folder is missing/);
    mkdirSync(temporary);
    expect(await ask(url)).toMatch(CONVERTED);
    await transcribe();
  });

  test('a converter is killed', async () => {
    const { url } = await start();
    const file = await pdf();
    const answer = ask(url, file, 'openai/gpt-5.5');
    process.kill(await firstConverterOf(process.pid), 'SIGKILL');
    expect(await answer).toMatch(/^503 .*ended from outside .SIGKILL/);
    expect(await ask(url, file, 'openai/gpt-5.5')).toMatch(/^200 (?!.*placeholder)/);
  });
});

async function firstConverterOf(parent: number) {
  for (; ; await new Promise(setImmediate)) {
    const [pid] = convertersOf(parent);
    if (pid) return pid;
  }
}

describe.skipIf(!canRun)('a gateway in a process group of its own', () => {
  async function serve(temporary = scratchDirectory()) {
    const [cwd, tool] = [scratchDirectory(), scriptedFfmpeg()];
    const config = { providers: { openai: mock.settings }, media: { converters: { ffmpeg: tool.path } } };
    writeFileSync(join(cwd, 'config.yaml'), JSON.stringify(config));
    const args = [join(process.cwd(), 'dist/cli/main.js'), 'serve', '--port', '0', '--config', 'config.yaml'];
    const env = { PATH: process.env.PATH, TMPDIR: temporary };
    const child = spawn(process.execPath, args, { cwd, env, detached: true, stdio: ['ignore', 'ignore', 'pipe'] });
    const exited = once(child, 'exit');
    onTestFinished(async () => {
      child.kill('SIGKILL');
      await exited;
    });
    let greeting = '';
    child.stderr.on('data', (text) => {
      greeting += text;
    });
    const url = await eventually(() => (/listening on (\S+)/.exec(greeting) as string[])[1]);
    return { url, pid: child.pid as number, tool, exited };
  }

  test('finishes its requests when the whole group is told to stop', async () => {
    const { url, pid, tool, exited } = await serve();
    tool.hold();
    const recording = ask(url);
    await tool.started(1);
    const inspectors = convertersOf(pid).length;
    const document = ask(url, await picture().tiff().toBuffer(), 'openai/gpt-5.5');
    // The new converter is still starting.
    while (convertersOf(pid).length === inspectors) await new Promise(setImmediate);
    process.kill(-pid, 'SIGTERM');
    tool.permit('all');
    expect(await recording).toMatch(CONVERTED);
    expect(await document).toMatch(/^200 .* > convert/);
    expect(tool.pids()).toHaveLength(1);
    expect(await exited).toEqual([0, null]);
  });

  test('after kill -9 its ffmpeg ends, and the next start sweeps its files but no others', async () => {
    // Longer than a socket's address may be.
    const temporary = join(scratchDirectory(), 'x'.repeat(100));
    mkdirSync(temporary);
    const { url, pid, tool, exited } = await serve(temporary);
    tool.hold();
    void ask(url).catch(() => {});
    const orphan = await tool.started(1);
    const headers = { 'content-type': 'multipart/form-data; boundary=b' };
    const upload = request(`${url}/v1/audio/transcriptions`, { method: 'POST', headers }).on('error', () => {});
    upload.write('--b\r\ncontent-disposition: form-data; name="file"; filename="a.wav"\r\n\r\n');
    upload.write(wav());
    await eventually(() => expect(readdirSync(temporary, { recursive: true }).join()).toContain('content'));

    const next = async () => {
      const dir = scratchDirectory();
      vi.stubEnv('TMPDIR', temporary);
      await (await startGateway({ storage: { dir } })).close();
      vi.unstubAllEnvs();
      return readdirSync(temporary);
    };
    expect(await next()).toHaveLength(2);
    process.kill(pid, 'SIGKILL');
    await exited;
    await eventually(() => expect(isRunning(orphan)).toBe(false));
    expect(await next()).toEqual([]);
  });
});

test('a folder whose owner cannot be asked is swept only when it is old', async () => {
  const root = scratchDirectory();
  const leave = (name: string, file: string, hours: number) => {
    mkdirSync(join(root, name));
    writeFileSync(join(root, name, file), '');
    const time = new Date(Date.now() - hours * 3600_000);
    utimesSync(join(root, name), time, time);
  };
  leave('modalgate-work-00000000-recent', 'owner', 0.05);
  leave('modalgate-work-00000000-oldone', 'owner', 1);
  leave('modalgate-recent', 'content', 1);
  leave('modalgate-oldone', 'input.mp4', 30);
  leave('modalgate-backup', 'config.yaml', 30);
  await sweepTemporaryFolder(root);
  expect(readdirSync(root).sort()).toEqual(['modalgate-backup', 'modalgate-recent', 'modalgate-work-00000000-recent']);
});

test('a tenant that fills the temporary folder leaves room for another, and gets its own back', async () => {
  const temporary = useTemporaryFolder();
  limitTemporaryBytes(800);
  onTestFinished(() => limitTemporaryBytes(Infinity));
  const hold = (tenant: string, bytes: number) => spool(Readable.from([Buffer.alloc(bytes)]), tenant);
  const first = await hold('a', 700);
  await expect(hold('a', 1)).rejects.toMatchObject({ reason: 'temporary_folder' });
  const second = await hold('b', 80);
  await Promise.all([first.discard(), second.discard()]);
  await (await hold('a', 700)).discard();
  expect(readdirSync(temporary)).toEqual([]);
});
